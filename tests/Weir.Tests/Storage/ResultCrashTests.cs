using System.Text;
using Microsoft.Extensions.Time.Testing;
using Weir.Language.Values;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir.Tests.Storage;

/// <summary>Crashes a node at each of its writes in turn, amid checkpoints, eviction, feedback and idle spells. What it stores must not change.</summary>
public class ResultCrashTests
{
    private static readonly PackProposal Proposal = Packs.Propose(
        """
        name: test
        lateness: 40s
        events:
          strike: {match: {kind: strike}, time: at, key: user, fields: {at: time, user: text}}
          pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: decimal}}
        features:
          strikes: count() of strike per user over 5m
          spent: sum(amount) of pay per user over 2m
        rules: {out: {of: pay, when: strikes >= 3, outcome: BLOCK}}
        reports:
          minutes: {of: pay, every: 30s, over: 1m, per: user, fields: {ids: collect(id), outcomes: count_by(decision.outcome), top: max(amount)}}
          visits: {of: pay, session: 20s, per: user, fields: {mean: avg(amount)}}
        outputs:
          answers: {of: pay, fields: {id: id, strikes: strikes}}
          strikes_given:
            from:
              - {of: pay, when: amount > 85, feed_back: strike, fixed: {kind: strike}, fields: {at: at, user: user}}
              - {report: visits, each: member, when: amount > 1.5 * row.mean, feed_back: strike, fixed: {kind: strike}, fields: {at: at, user: user}}
        views:
          users: {of: pay, per: user, fields: {user: user, spent: spent, strikes: strikes, last: id}}
        """
    );

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(3, true)]
    public void No_crash_changes_a_row_a_document_or_a_view(int seed, bool idles)
    {
        var steps = Script(new(seed), idles);
        var (expected, writes) = Play(seed, steps, crashAtWrite: 0, lands: false);
        Assert.InRange(writes, 40, 400);
        Assert.Contains(expected, document => document.Contains("\"revision\":1", StringComparison.Ordinal));
        for (int write = 1; write <= writes; write++)
        {
            Assert.Equal(expected.Prepend($"{write}"), Play(seed, steps, write, lands: false).Stored.Prepend($"{write}"));
            Assert.Equal(expected.Prepend($"{write}"), Play(seed, steps, write, lands: true).Stored.Prepend($"{write}"));
        }
    }

    /// <summary>A step without events is a tick at that wall clock.</summary>
    private static List<(long Second, string[] Events)> Script(Random random, bool idles)
    {
        List<(long, string[])> steps = [];
        for (long i = 0, sent = 0, now = 0; i < 45; i++)
        {
            string Event() =>
                ServerRig.Pay(
                    $"e{sent++}",
                    now - random.Next(random.Next(5) == 0 ? 90 : 10),
                    $"a user with a long name {random.Next(4)}",
                    random.Next(1, 9999) / 100m
                );
            now += idles && i % 5 == 4 ? 50 : 10;
            steps.Add((now, [.. Enumerable.Range(0, idles && i % 5 == 4 ? 0 : random.Next(1, 6)).Select(_ => Event())]));
        }
        return steps;
    }

    private static (List<string> Stored, int Writes) Play(
        int seed,
        List<(long Second, string[] Events)> steps,
        int crashAtWrite,
        bool lands
    )
    {
        var machine = new SimulatedMachine(new(seed), crashAtWrite, lands);
        var time = new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(EngineRig.Noon));
        var options = new NodeOptions
        {
            Time = time,
            MemoryBytes = 16_000,
            CheckpointMicros = Micros.Minute,
            IsServing = true,
        };
        bool Finish(Task task)
        {
            while (machine.Step()) { }
            Assert.True(machine.IsDown || task.IsCompletedSuccessfully, task.Exception?.ToString());
            return !machine.IsDown;
        }
        for (int next = 0; ;)
        {
            var (stores, lanes) = machine.Boot();
            try
            {
                var sequencer = new Sequencer(Recovery.Open(stores, options, new(), Proposal)!, lanes, new());
                var maintenance = new Maintenance(sequencer, options);
                for (; next < steps.Count; next++)
                {
                    time.SetUtcNow(DateTimeOffset.FromUnixTimeSeconds(EngineRig.Noon + steps[next].Second));
                    if (
                        !Finish(sequencer.Decide(SimulatedMachine.Submit(sequencer.Ledger.Active, steps[next].Events)))
                        || !Finish(maintenance.Tick())
                    )
                    {
                        break;
                    }
                }
                if (!machine.IsDown)
                    return (Read(sequencer.Ledger), machine.Writes);
            }
            catch (IOException) when (machine.IsDown)
            {
                // It crashed while it was recovering.
            }
        }
    }

    private static List<string> Read(Ledger ledger)
    {
        IEnumerable<string> Stored(string name, bool isReport) =>
            DocumentSearch
                .Run(ledger.Stores.Log, new(name, long.MinValue, long.MaxValue, [], false, int.MaxValue, null), isReport)
                .Documents.Select(found => found.Id + Encoding.UTF8.GetString(found.Json));
        var (views, results) = (new ByteBuffer(), ledger.Engine.Results);
        for (int user = 0; user < 4; user++)
        {
            Assert.NotNull(
                results
                    .Views[0]
                    .Write(
                        Encoding.UTF8.GetBytes($"a user with a long name {user}"),
                        results.IdleClock,
                        ledger.Engine.Progress.Horizon,
                        views
                    )
            );
        }

        return
        [
            .. Stored("minutes", true),
            .. Stored("visits", true),
            .. Stored("answers", false),
            .. Stored("strikes_given", false),
            views.ToString(),
            $"{results.Reports[0].Late} late",
        ];
    }
}

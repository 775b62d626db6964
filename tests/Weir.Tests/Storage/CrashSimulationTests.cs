using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using Weir.Formats.Json;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Packs;

namespace Weir.Tests.Storage;

/// <summary>
/// Crashes a node at each of its writes in turn, before and after that lands, amid checkpoints, eviction, list edits, a change of
/// pack and retention. A client that retries must get what an engine in memory gives that is never interrupted.
/// </summary>
public class CrashSimulationTests
{
    private const string OldPack =
        Packs.Pay
        + """
            lateness: 30s
            remember: 10m
            lists: {risky: [d0]}
            rules:
              limit: {when: spent + amount > 250 or event.late, outcome: BLOCK}
            features:
              spent: prior sum(amount) where decision.outcome != "BLOCK" per user over 5m
              risky_uses: count() where device in @risky per user
              users: distinct(user) per device over session 40s

            """;

    private const string NewPack =
        OldPack
        + """
              peak: max(spent) where device not in @risky per user over 10m
              above_peak: count() where amount > peak / 4 per device over last 5
            """;

    private static readonly PackProposal[] Proposals = [Packs.Propose(OldPack), Packs.Propose(NewPack)];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void No_crash_changes_an_answer(int seed)
    {
        var steps = Script(new(seed));
        var expected = Proposals.ToDictionary(proposal => proposal.Pack.Version, proposal => Uninterrupted(proposal, steps));
        int writes = new Run(seed, steps, expected, crashAtWrite: 0, lands: false).Play();
        Assert.InRange(writes, 40, 400);
        for (int write = 1; write <= writes; write++)
        {
            new Run(seed, steps, expected, write, lands: false).Play();
            new Run(seed, steps, expected, write, lands: true).Play();
        }
    }

    private static List<Step> Script(Random random)
    {
        List<Step> steps = [];
        for (int i = 0, sent = 0; i < 70; i++)
        {
            string Event() =>
                new JsonObject
                {
                    ["id"] = $"e{sent++}",
                    ["at"] = EngineRig.Noon + 6 * sent - random.Next(random.Next(8) == 0 ? 90 : 20),
                    ["user"] = $"a user with a long name {random.Next(7)}",
                    ["device"] = $"d{random.Next(4)}",
                    ["amount"] = random.Next(1, 9000) / 100m,
                }.ToJsonString();

            steps.Add(
                i % 6 == 5 ? new(Ticks: true)
                : random.Next(9) == 0 ? new(Entry: $"d{random.Next(4)}", Removes: random.Next(2) == 0)
                : new(Events: [.. Enumerable.Range(0, random.Next(1, 12)).Select(_ => Event())])
            );
        }

        return steps;
    }

    private static Dictionary<string, string> Uninterrupted(PackProposal proposal, List<Step> steps)
    {
        var lists = new EditedLists(proposal.Pack, []);
        using var rig = new EngineRig(lists.Pack);
        Dictionary<string, string> answers = [];
        foreach (var step in steps)
        {
            if (step.Entry is not null)
                lists.Apply("risky", step.Entry, step.Edit);
            foreach (string json in step.Events ?? [])
                answers[json] = rig.Send(json).ToJsonString();
        }

        return answers;
    }

    private sealed record Step(string[]? Events = null, string? Entry = null, bool Removes = false, bool Ticks = false)
    {
        public ListEdit Edit => new("risky", Entry!, Removes, null, null, "test", 0);
    }

    private sealed class Run(
        int seed,
        List<Step> steps,
        Dictionary<string, Dictionary<string, string>> expected,
        int crashAtWrite,
        bool lands
    )
    {
        private const int MostInFlight = 3,
            ChangeFrom = 20,
            ChangeDoneBy = 40;

        private readonly Random _random = new(seed);
        private readonly SimulatedMachine _machine = new(new(seed), crashAtWrite, lands);
        private readonly FakeTimeProvider _time = new(new(2026, 4, 1, 0, 0, 0, TimeSpan.Zero));
        private readonly Dictionary<string, string> _versionOf = [];
        private int _acknowledged;

        /// <summary>Gives the number of writes.</summary>
        public int Play()
        {
            // So little memory that nearly every key is loaded from a checkpoint.
            var options = new NodeOptions
            {
                Time = _time,
                MemoryBytes = 8000,
                CheckpointMicros = Micros.Minute,
                RetainMicros = 8 * Micros.Minute,
            };
            while (true)
            {
                var (stores, lanes) = _machine.Boot();
                try
                {
                    var sequencer = new Sequencer(Recovery.Open(stores, options, new(), Proposals[0])!, lanes, new());
                    if (!Serve(sequencer, new(sequencer, options)))
                        continue;
                    Assert.Equal(expected.Values.First().Count, sequencer.Ledger.Engine.Progress.Decided);
                    Assert.Equal((2, 2), (sequencer.Ledger.Active.Version.Number, _versionOf.Values.Distinct().Count()));
                    Assert.True(crashAtWrite > 0 || Retention.StartOf(stores.Log).Block > 0, "retention never ran");
                    return _machine.Writes;
                }
                catch (IOException) when (_machine.IsDown)
                {
                    // It crashed while it was recovering.
                }
            }
        }

        /// <summary>False after a crash.</summary>
        private bool Serve(Sequencer sequencer, Maintenance maintenance)
        {
            Queue<(Task<bool> Done, Submission? Sent)> inFlight = [];
            List<Task> chores = [];
            Task? change = null;
            for (int next = _acknowledged; !_machine.IsDown;)
            {
                // Refused events are sent again, so none may overtake them while the pack changes.
                int version = sequencer.Ledger.Active.Version.Number;
                bool mayBeRefused = change is { IsCompleted: false } || inFlight.Any(sent => sent.Sent?.Version < version),
                    isChangeDue = change is null && next >= ChangeFrom;
                bool mayGoOn =
                    !isChangeDue
                    && inFlight.Count < (mayBeRefused ? 1 : MostInFlight)
                    && (next < ChangeDoneBy || change is { IsCompleted: true });
                if (isChangeDue && inFlight.Count == 0)
                    chores.Add(change = maintenance.Change(Proposals[1]));
                else if (next < steps.Count && mayGoOn && _random.Next(4) == 0)
                    inFlight.Enqueue(Begin(steps[next++], sequencer, maintenance, chores));
                else if (!_machine.Step() && _acknowledged == steps.Count)
                    break;

                while (inFlight.TryPeek(out var oldest) && oldest.Done.IsCompleted && !_machine.IsDown)
                {
                    inFlight.Dequeue();
                    if (!oldest.Done.Result)
                        next = _acknowledged;
                    else
                        Acknowledge(oldest.Sent, sequencer.Ledger.Active);
                }
            }

            Assert.True(
                _machine.IsDown || chores.TrueForAll(chore => chore.IsCompletedSuccessfully),
                chores.Find(chore => chore.IsFaulted)?.Exception?.ToString()
            );
            return !_machine.IsDown;
        }

        private (Task<bool>, Submission?) Begin(Step step, Sequencer sequencer, Maintenance maintenance, List<Task> chores)
        {
            if (step.Ticks)
                _time.Advance(TimeSpan.FromSeconds(70));
            if (step.Ticks)
                chores.Add(maintenance.Tick());
            if (step.Events is null)
            {
                return (
                    sequencer.Run(ledger =>
                    {
                        if (step.Entry is not null)
                            ledger.Journal.EditList("risky", step.Entry, step.Edit);
                        return true;
                    }),
                    null
                );
            }

            var submission = SimulatedMachine.Submit(sequencer.Ledger.Active, step.Events);
            return (sequencer.Decide(submission), submission);
        }

        private void Acknowledge(Submission? sent, ActivePack active)
        {
            var step = steps[_acknowledged++];
            foreach (var (json, record) in (step.Events ?? []).Zip(sent?.Records ?? []))
            {
                var text = new ByteBuffer();
                new JsonDecisionFormat(active.Shapes).WriteLine(new(sent!.Decisions.Written[record.Decision]), text);
                var answer = JsonNode.Parse(text.Written)!.AsObject();
                answer.Remove("duplicate");
                _versionOf[json] = answer["pack"]!.ToString();
                if (expected[_versionOf[json]][json] != answer.ToJsonString())
                {
                    Assert.Fail(
                        $"after a crash at write {crashAtWrite} ({lands}):\n{expected[_versionOf[json]][json]}\n{answer.ToJsonString()}"
                    );
                }
            }
        }
    }
}

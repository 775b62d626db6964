using System.Text.Json;
using Weir.Language.Values;
using Weir.Simulation;
using Weir.Storage.Hosting;

namespace Weir.Cli.Demo;

/// <summary>Sends a simulator's events to a node: first those of the past hours at once, and then each at its time.</summary>
internal sealed class DemoTraffic : IDisposable
{
    private const double EventsPerSecond = 4,
        FraudShare = 0.04;
    private const int EventsPerBatch = 1000,
        Customers = 25_000;
    private const long HistoryMicros = 4 * Micros.Hour;

    private readonly Node _node;
    private readonly Intake _intake;
    private readonly SimulatedAnalyst _analyst;
    private readonly IEnumerator<SimulatedEvent> _events;

    public DemoTraffic(Node node, Intake intake, SimulatedAnalyst analyst)
    {
        (_node, _intake, _analyst) = (node, intake, analyst);
        // A folder that is used again goes on from its last event.
        var start = DateTimeOffset.FromUnixTimeMilliseconds(
            Math.Max(node.Options.Now - HistoryMicros, node.Counts.Latest) / Micros.Millisecond
        );
        _events = Traffic
            .For(node.Active.Pack.Name, new(Seed: 1, start, EventsPerSecond, FraudShare, Customers) { Swells = true })!
            .Events()
            .GetEnumerator();
        _events.MoveNext();
    }

    public async Task CatchUp(CancellationToken stop)
    {
        // The next batch is made while the last is decided.
        var deciding = Task.CompletedTask;
        for (var due = Due(); due.Count > 0; due = due.Count == EventsPerBatch ? Due() : [])
        {
            await deciding;
            stop.ThrowIfCancellationRequested();
            deciding = Send(due);
        }
        await deciding;
    }

    public async Task Flow(CancellationToken stop)
    {
        while (true)
        {
            await Task.Delay(TimeSpan.FromSeconds(1 / EventsPerSecond), stop);
            if (_node.Trouble is null)
                await CatchUp(stop);
        }
    }

    public void Dispose() => _events.Dispose();

    private List<SimulatedEvent> Due()
    {
        List<SimulatedEvent> due = [];
        for (var now = _node.Options.Time.GetUtcNow(); due.Count < EventsPerBatch && _events.Current.Time <= now; _events.MoveNext())
            due.Add(_events.Current);
        return due;
    }

    private async Task Send(List<SimulatedEvent> events)
    {
        var submission = new Submission { Author = SimulatedAnalyst.Name };
        foreach (var (_, record) in events)
            submission.Add(JsonSerializer.SerializeToUtf8Bytes(record), new(null, SimulatedAnalyst.Name));
        await _intake.Decide(submission);
        foreach (var (record, sent) in submission.Records.Zip(events).Where(pair => pair.First.Fate == Fate.Decided))
            _analyst.Learn(new(submission.Decisions.Written[record.Decision]), isFraud: (bool)sent.Record["is_fraud"]!);
    }
}

using System.Diagnostics;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Records;

namespace Weir.Connectors;

/// <summary>A source's way into the node: its records and how far it has read are stored in one write.</summary>
internal sealed class SourceFeed(ISourceHost host, ConnectorStatus status)
{
    public const int BatchRecords = 2000,
        BatchBytes = 4 << 20;

    private readonly Intake _intake = new(() => host.Decider);

    public ISourceHost Host => host;

    public ActivePack Active { get; } = host.Decider.Active;

    public (int Place, int Among) Share { get; } = host.Share;

    /// <summary>Another pack is in force or the readers have changed, so the source has to start again.</summary>
    public bool IsOutdated => !ReferenceEquals(Active, host.Decider.Active) || Share != host.Share;

    public static bool IsFull(Submission batch) => batch.Records.Count >= BatchRecords || batch.Text.Length >= BatchBytes;

    public async Task<long?> PositionOf(string source) =>
        Shelves.Positions.Get(await host.SettledLog(), Shelves.Positions.KeyOf(source))?.Position;

    /// <summary>All whose names start so.</summary>
    public async Task<List<SourcePosition>> PositionsOf(string prefix) =>
        Shelves
            .Positions.Read(await host.SettledLog(), Shelves.Positions.KeyOf(prefix))
            .FindAll(found => found.Source.StartsWith(prefix, StringComparison.Ordinal));

    public Submission NewBatch() => new() { Author = status.Name };

    /// <summary>Completes once all of it is synced.</summary>
    public async Task Send(Submission batch)
    {
        long started = Stopwatch.GetTimestamp();

        await _intake.Decide(batch);
        if (batch.Records.Count == 0)
            return;
        status.Wrote(batch.Records.Count, Stopwatch.GetElapsedTime(started));
        status.Works();
    }

    public Task Store(params IEnumerable<SourcePosition> positions)
    {
        var batch = NewBatch();
        batch.Positions.AddRange(positions);
        return Send(batch);
    }

    /// <summary>Says, where it will be kept, that records are gone before Weir could read them.</summary>
    public async Task ReportGap(string what)
    {
        await host.Audit(status.Name, "source.gap", status.Name, what);
        status.LostRecords(what);
    }
}

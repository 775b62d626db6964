using System.Diagnostics;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Records;

namespace Weir.Connectors;

/// <summary>A source's way into the node: its records and how far it has read are stored in one write.</summary>
internal sealed class SourceFeed(Node node, ConnectorStatus status)
{
    public const int BatchRecords = 2000,
        BatchBytes = 4 << 20;

    private readonly Intake _intake = new(() => node.Sequencer);

    // Positions are read from the store, so nothing that an earlier try sent may still be on its way there.
    private readonly Sequencer _sequencer = node.Sequencer;

    public ActivePack Active { get; } = node.Active;

    /// <summary>Another pack is in force, so the source has to start again.</summary>
    public bool IsOutdated => !ReferenceEquals(Active, node.Active);

    public static bool IsFull(Submission batch) => batch.Records.Count >= BatchRecords || batch.Text.Length >= BatchBytes;

    public async Task<long?> PositionOf(string source)
    {
        await _sequencer.Run(_ => true);
        return Shelves.Positions.Get(_sequencer.Ledger.Stores.Log, Shelves.Positions.KeyOf(source))?.Position;
    }

    /// <summary>All whose names start so.</summary>
    public async Task<List<SourcePosition>> PositionsOf(string prefix)
    {
        await _sequencer.Run(_ => true);
        return
        [
            .. Shelves
                .Positions.Read(_sequencer.Ledger.Stores.Log, Shelves.Positions.KeyOf(prefix))
                .Where(found => found.Source.StartsWith(prefix, StringComparison.Ordinal)),
        ];
    }

    public Submission NewBatch() => new() { Author = status.Name };

    /// <summary>Completes once all of it is synced.</summary>
    public async Task Send(Submission batch)
    {
        long started = Stopwatch.GetTimestamp();
        _sequencer.ThrowIfFailed();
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
        await _sequencer.Run(ledger =>
        {
            ledger.Journal.Audit(status.Name, "source.gap", status.Name, what);
            return true;
        });
        status.LostRecords(what);
    }
}

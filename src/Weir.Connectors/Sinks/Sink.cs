using Weir.Connectors.Streams;
using Weir.Formats.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Records;

namespace Weir.Connectors.Sinks;

/// <summary>Writes all of a batch but what it refuses, or throws. Then the whole batch comes again, to a new writer.</summary>
internal delegate Task SinkWriter(SinkBatch batch, CancellationToken stop);

internal sealed class SinkBatch(IReadOnlyList<SinkDocument> documents, SinkCursor before, Func<string?, Task> storeMark)
{
    public IReadOnlyList<SinkDocument> Documents => documents;

    /// <summary>Only the last of the documents that have the same id.</summary>
    public List<SinkDocument> Latest => [.. documents.Reverse().DistinctBy(document => document.Id).Reverse()];

    /// <summary>The number of the last document before these.</summary>
    public long After => before.After;

    /// <summary>The writer's own note. It is stored with the cursor once the batch is written.</summary>
    public string? Mark { get; set; } = before.Mark;

    public List<(SinkDocument Document, string Cause)> Refusals { get; } = [];

    /// <summary>Stores a note before anything is written.</summary>
    public Task StoreMark(string mark) => storeMark(Mark = mark);
}

/// <summary>Somewhere that documents go. It follows each of its streams from a cursor of its own.</summary>
internal abstract class Sink : Connector
{
    private static readonly TimeSpan PackCheckInterval = TimeSpan.FromMilliseconds(200);

    private readonly IReadOnlyList<string> _wanted;
    private readonly List<MemberFilter[]> _filters = [];
    private readonly bool _startsAtEnd;
    private volatile Follower[]? _followers;

    /// <summary>Without <paramref name="usualStreams"/> it tells people or programs of news, so it is told which, and starts at the end.</summary>
    protected Sink(ConnectorStatus status, Settings? settings, string[]? usualStreams)
        : base(status)
    {
        _wanted = settings?.List("streams")
            ?? (IReadOnlyList<string>?)usualStreams
            ?? throw settings!.Wrong("streams", "is missing; name the outputs or reports to send, or `decisions`");
        _startsAtEnd = settings?.Choice("start", usualStreams is null ? ["latest", "earliest"] : ["earliest", "latest"]) == "latest";
        foreach (var entry in settings?.Entries("where") ?? [])
            _filters.Add([.. (Settings.ItemsOf(entry) ?? []).Select(text => MemberFilter.Parse(entry.Key, text))]);
    }

    public virtual int BatchDocuments => 1000;

    /// <summary>The wall clock before which it has all that was logged.</summary>
    public long DeliveredThrough =>
        _followers?.Select(follower => follower.DeliveredThrough).DefaultIfEmpty(long.MaxValue).Min() ?? long.MinValue;

    /// <summary>Null where batches may follow each other at once.</summary>
    public Pace? Pace { get; protected init; }

    /// <summary>A document replaces an earlier one of its id, as those of a view must.</summary>
    protected virtual bool Replaces => false;

    public abstract Task<SinkWriter> Open(SinkStream stream, Pack pack, CancellationToken stop);

    public virtual List<SinkStream> StreamsOf(Pack pack) =>
        SinkStream
            .AllOf(pack)
            .FindAll(stream =>
                (Replaces || stream.Kind != StreamKind.Views) && (_wanted.Contains(stream.Name) || _wanted.Contains(stream.Group))
            );

    /// <exception cref="SettingsException">It asks for a stream that the pack does not have.</exception>
    public void CheckStreams(Pack pack)
    {
        var kinds = Enum.GetValues<StreamKind>().Where(kind => Replaces || kind != StreamKind.Views).ToList();
        List<string> known =
        [
            .. SinkStream
                .AllOf(pack)
                .Where(stream => kinds.Contains(stream.Kind))
                .Select(stream => stream.Name)
                .Union(kinds.Select(kind => kind.ToString().ToLowerInvariant())),
        ];
        if (_wanted.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw new SettingsException(
                $"the sink `{Status.Name}` cannot follow `{Wording.Shorten(unknown)}`; {Wording.Choose(unknown, known)}"
            );
        }
    }

    /// <summary>Each filter must hold, for one of its values.</summary>
    public bool Takes(SinkDocument document)
    {
        if (_filters.Count == 0 || document.IsRetracted)
            return true;
        using var json = JsonMembers.Parse(document.Json);
        return _filters.TrueForAll(anyOf => Array.Exists(anyOf, filter => filter.Holds(json.RootElement)));
    }

    /// <summary>Without a stream, it is the key of the cursor from which a new stream of that kind starts.</summary>
    public byte[] CursorKey(StreamKind kind, string stream = "") => Shelves.Cursors.KeyOf($"{Status.Name} {kind} {stream}");

    public override Task Prepare(Node node) =>
        node.Sequencer.Run(ledger =>
        {
            foreach (
                var kind in Enum.GetValues<StreamKind>().Where(kind => Shelves.Cursors.Get(ledger.Stores.Log, CursorKey(kind)) is null)
            )
            {
                Shelves.Cursors.Put(ledger.Log.Writes, CursorKey(kind), new(_startsAtEnd ? SinkStream.EndOf(kind, ledger) : 0));
            }

            return true;
        });

    public sealed override async Task Run(Node node, CancellationToken stop)
    {
        List<(Follower Follower, Task Running)> all = [];
        var signal = new SyncSignal(node.Counts);
        for (
            ActivePack? known = null;
            !stop.IsCancellationRequested;
            await Task.Delay(PackCheckInterval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
        )
        {
            // A follower ends once it has sent the last of a stream that the pack no longer has.
            if (all.RemoveAll(one => one.Running.IsCompleted) == 0 && ReferenceEquals(known, node.Active))
                continue;
            foreach (var stream in StreamsOf((known = node.Active).Pack).Where(stream => !all.Exists(one => one.Follower.Follows(stream))))
            {
                var follower = new Follower(this, node, stream, signal);
                all.Add((follower, Task.Run(() => follower.Run(stop), CancellationToken.None)));
            }
            _followers = [.. all.Select(one => one.Follower)];
        }
        await Task.WhenAll(all.Select(one => one.Running));
    }
}

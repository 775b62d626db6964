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
    private const int PagesPerBatch = 200;

    private static readonly TimeSpan PackCheckInterval = TimeSpan.FromMilliseconds(200);

    private readonly IReadOnlyList<string> _wanted;
    private readonly List<MemberFilter[]> _filters = [];
    private readonly string[] _filtered;
    private readonly bool _startsAtEnd;
    private readonly bool _hasUsualStreams;
    private volatile Follower[]? _followers;

    /// <summary>Without <paramref name="usualStreams"/> it tells people or programs of news, so it is told which, and starts at the end.</summary>
    protected Sink(ConnectorStatus status, Settings? settings, string[]? usualStreams)
        : base(status)
    {
        var named = settings?.List("streams");
        _hasUsualStreams = named is null;
        _wanted = named
            ?? (IReadOnlyList<string>?)usualStreams
            ?? throw settings!.Wrong("streams", "is missing; name the outputs or reports to send, or `decisions`");
        _startsAtEnd = settings?.Choice("start", usualStreams is null ? ["latest", "earliest"] : ["earliest", "latest"]) == "latest";
        _filtered = [.. settings?.Entries("where").Select(entry => entry.Key) ?? []];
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
            .FindAll(stream => (Replaces || stream.Kind != StreamKind.Views) && IsWanted(stream));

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

    /// <summary>The next batch of a stream. It is filled with what the filters take, however much they pass over.</summary>
    public async Task<StreamPage> Read(SinkStream stream, Node node, SinkCursor cursor)
    {
        var page = await stream.Read(node, cursor, BatchDocuments);
        if (_filters.Count == 0)
            return page;

        // A row or a view's document that no longer fits must leave a sink that has it.
        bool retracts = Replaces && stream.Kind is StreamKind.Reports or StreamKind.Views;
        for (int i = 0; retracts && i < page.Documents.Count; i++)
            page.Documents[i] = Takes(page.Documents[i]) ? page.Documents[i] : page.Documents[i] with { IsRetracted = true };
        page.Documents.RemoveAll(document => !Takes(document));
        for (int pages = 1; !retracts && !page.IsAll && page.Documents.Count < BatchDocuments && pages < PagesPerBatch; pages++)
        {
            var more = await stream.Read(node, page.Cursor, Math.Max(BatchDocuments, 1 << Math.Min(pages, 10)));
            var taken = more.Documents.FindAll(Takes);
            page.Documents.AddRange(taken.Take(BatchDocuments - page.Documents.Count));
            bool isCut = taken.Count > 0 && page.Documents[^1] != taken[^1];
            (page.Cursor, page.IsAll) = isCut ? (more.Cursor with { After = page.Documents[^1].Number }, false) : (more.Cursor, more.IsAll);
            if (page.Documents.Sum(document => (long)document.Json.Length) >= StreamPage.MostBytes)
                break;
        }

        return page;
    }

    /// <summary>Writes a document that was set aside once more. Gives null, or why it is refused again.</summary>
    public async Task<string?> Resend(Node node, SinkStream stream, SinkWriter write, SetAsideDocument old, CancellationToken stop)
    {
        var document = new SinkDocument(old.Place, old.DocumentId ?? old.Id, old.Key, old.DocumentTime ?? old.Time, old.Json)
        {
            MessageId = old.Id,
        };
        if (stream.Kind == StreamKind.Views)
        {
            if (await new ViewReader(node.Sequencer).FindMany(stream.Name, [old.Key]) is not [var current])
                return null;
            document = document with { Json = current.Json, Time = current.Time };
        }

        while (Pace?.TakeTurn() is { } wait)
            await Task.Delay(wait, stop);
        var batch = new SinkBatch([document], new(0), _ => Task.CompletedTask);
        await write(batch, stop);
        return batch.Refusals.FirstOrDefault().Cause;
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

            // A stream that the settings have gained since the last start begins with what is new, too.
            byte[] wantedKey = Shelves.Cursors.KeyOf($"{Status.Name} wanted");
            string[]? before = _startsAtEnd ? Shelves.Cursors.Get(ledger.Stores.Log, wantedKey)?.Mark?.Split('\n') : null;
            foreach (
                var stream in StreamsOf(ledger.Active.Pack).Where(stream => before?.Intersect([stream.Name, stream.Group]).Any() == false)
            )
            {
                Shelves.Cursors.Put(ledger.Log.Writes, CursorKey(stream.Kind, stream.Name), new(SinkStream.EndOf(stream.Kind, ledger)));
            }

            Shelves.Cursors.Put(ledger.Log.Writes, wantedKey, new(0, string.Join('\n', _wanted)));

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
            Status.Note("where", DescribeUnknownFilters(known.Pack));
        }
        await Task.WhenAll(all.Select(one => one.Running));
    }

    /// <summary>Whether the pack offers the stream to this kind of sink. It is followed unless the settings name the streams.</summary>
    protected virtual bool IsOffered(SinkStream stream) => false;

    private bool IsWanted(SinkStream stream) =>
        _wanted.Contains(stream.Name) || _wanted.Contains(stream.Group) || _hasUsualStreams && IsOffered(stream);

    // Each filter must hold, for one of its values.
    private bool Takes(SinkDocument document)
    {
        if (document.IsRetracted)
            return true;
        using var json = JsonMembers.Parse(document.Json);
        return _filters.TrueForAll(anyOf => Array.Exists(anyOf, filter => filter.Holds(json.RootElement)));
    }

    private string? DescribeUnknownFilters(Pack pack)
    {
        var streams = StreamsOf(pack);
        bool IsKnown(string member) => streams.Exists(stream => member.Split('.').Any(stream.MayHave));
        return _filtered.Where(member => !IsKnown(member)).ToList() is { Count: > 0 } unknown
            ? $"`where` names {Wording.List(unknown)}, which its streams do not have, so nothing is sent"
            : null;
    }
}

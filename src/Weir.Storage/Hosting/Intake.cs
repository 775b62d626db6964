using System.Buffers.Text;
using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Storage.Packs;

namespace Weir.Storage.Hosting;

/// <summary>A request names an event type that the pack does not have.</summary>
internal sealed class UnknownTypeException(string message) : Exception(message);

/// <summary>Takes JSON records to a node and writes its answers. Parsing and writing happen on the callers' threads.</summary>
internal sealed class Intake(Func<IDecider> current)
{
    private const int FallbackIdBytes = 18;

    private Tools? _tools;

    /// <summary>The id of an event without one, from its request's idempotency key and its line there.</summary>
    public static string FallbackId(string idempotencyKey, int line) =>
        "ik_" + Base64Url.EncodeToString(SHA256.HashData(Encoding.UTF8.GetBytes($"{line} {idempotencyKey}")).AsSpan(0, FallbackIdBytes));

    /// <summary>Takes a submission whose records have only their text, and gives each its fate.</summary>
    /// <exception cref="UnavailableException">Nothing was acknowledged.</exception>
    public async Task Decide(Submission submission)
    {
        IDecider decider;
        do
        {
            Parse(submission, ToolsFor(decider = current()));
        } while (!await decider.Decide(submission).ConfigureAwait(false));
    }

    /// <summary>Gives a writer of decisions to one thread, until it is disposed.</summary>
    public Lease RentFormat()
    {
        var tools = ToolsFor(current());
        return new(tools.Formats.TryDequeue(out var format) ? format : new(tools.Active.Shapes), tools.Formats);
    }

    /// <summary>One decision as a line of JSON.</summary>
    public ByteBuffer Format(ReadOnlySpan<byte> decision)
    {
        var text = new ByteBuffer();
        using var lease = RentFormat();
        lease.Format.WriteLine(new(decision), text);
        return text;
    }

    private static void Parse(Submission submission, Tools tools)
    {
        submission.Version = tools.Active.Version.Number;
        submission.Events.Clear();
        var records = CollectionsMarshal.AsSpan(submission.Records);
        for (int i = 0; i < records.Length;)
        {
            string? topic = records[i].Origin?.Topic;
            var (plan, spare) = topic is null ? tools.ReadersOf(submission.PinnedType) : tools.ReadersOfTopic(topic);
            var parser = spare.TryDequeue(out var found) ? found : new(plan);
            parser.IsRedacted = submission.Replays is not null;
            for (; i < records.Length && records[i].Origin?.Topic == topic; i++)
                Parse(ref records[i], submission.Text.Written[records[i].Text], parser, submission.Events);
            spare.Enqueue(parser);
        }
        if (records.IsEmpty)
            tools.ReadersOf(submission.PinnedType);
    }

    private static void Parse(ref SubmittedRecord record, ReadOnlySpan<byte> text, JsonRecordParser parser, ByteBuffer events)
    {
        if (record.IsSettled)
            return;
        int start = events.Length;
        string? unread =
            text.Length > Limits.RecordBytes ? $"the record is longer than {Limits.RecordBytes >> 20} MiB" : record.Undecodable;
        var result = unread is null ? parser.Parse(text, events) : ReadResult.Rejected;
        record.Event = start..events.Length;
        if (parser.IsProtected && unread is null)
            events.Append(parser.Redacted);
        record.Redacted = record.Event.End..events.Length;
        record.Fate =
            result == ReadResult.Event ? Fate.Waiting
            : result == ReadResult.Rejected ? Fate.Unreadable
            : Fate.Skipped;
        record.Error = result == ReadResult.Rejected ? unread ?? parser.Error : null;
    }

    private Tools ToolsFor(IDecider decider) =>
        _tools is { } tools && ReferenceEquals(tools.Active, decider.Active) ? tools : _tools = new(decider.Active, decider.MaskKey);

    internal readonly record struct Lease(JsonDecisionFormat Format, ConcurrentQueue<JsonDecisionFormat> Spare) : IDisposable
    {
        public void Dispose() => Spare.Enqueue(Format);
    }

    /// <summary>The idle parsers and writers of one version of the pack.</summary>
    private sealed class Tools(ActivePack active, byte[]? maskKey)
    {
        private readonly (ReadPlan, ConcurrentQueue<JsonRecordParser>) _unpinned = (new(active.Pack, maskKey), []);
        private readonly ConcurrentDictionary<string, (ReadPlan, ConcurrentQueue<JsonRecordParser>)> _pinned = [],
            _byTopic = [];

        public ActivePack Active { get; } = active;
        public ConcurrentQueue<JsonDecisionFormat> Formats { get; } = [];

        public (ReadPlan Plan, ConcurrentQueue<JsonRecordParser> Spare) ReadersOf(string? type) =>
            type is null ? _unpinned : _pinned.GetOrAdd(type, Pin);

        public (ReadPlan Plan, ConcurrentQueue<JsonRecordParser> Spare) ReadersOfTopic(string topic) =>
            _byTopic.TryGetValue(topic, out var known)
                ? known
                : _byTopic.GetOrAdd(topic, (ReadPlan.ForTopic(Active.Pack, maskKey, topic), []));

        private (ReadPlan, ConcurrentQueue<JsonRecordParser>) Pin(string name) =>
            Active.Pack.InputTypeNamed(name) is { } type
                ? (new(Active.Pack, maskKey, type), [])
                : throw new UnknownTypeException(
                    $"no event type `{Wording.Shorten(name)}`; {Wording.Choose(name, [.. Active.Pack.InputTypes.Select(known => known.Name)])}"
                );
    }
}

using Weir.Engine;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Formats.Fields;
using Weir.Language;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Formats.Json;

/// <summary>What became of a fed-back document. It has an <paramref name="Error"/> unless a decision was appended.</summary>
internal readonly record struct FedBack(FedDocument Document, Verdict? Verdict, string? Error, string? PinnedType);

/// <summary>
/// Decides the documents that outputs feed back. Each is read as if it had come from outside, so that its echo from there is a
/// duplicate of it.
/// </summary>
internal sealed class FeedbackDecider(Pack pack, DecisionEngine engine, byte[]? maskKey)
{
    private readonly Dictionary<OutputSource, JsonRecordParser> _parsers = new(ReferenceEqualityComparer.Instance);
    private readonly ByteBuffer _event = new();

    public ReadOnlySpan<byte> Event => _event.Written;

    public static string Refusal(string output, string error) => $"the output `{output}` cannot feed this back: {error}";

    /// <summary>Null once none is waiting. A host calls it until then after every event, and after closing windows.</summary>
    public FedBack? DecideNext(ByteBuffer decisions)
    {
        var read = ReadNext();
        if (read is not { Error: null, Document: var fed })
            return read;
        var outcome = engine.Decide(new(Event), decisions, new() { IsFedBack = true, IsImport = fed.IsImport });
        return read.Value with
        {
            Verdict = outcome,
            Error = outcome is Verdict.Decided or Verdict.Duplicate ? null : Refusal(fed.Source.Output, engine.Error),
        };
    }

    /// <summary>Only reads the next document, into <see cref="Event"/>.</summary>
    public FedBack? ReadNext()
    {
        if (engine.Results.TakeFedBack() is not { Source: var source } fed)
            return null;
        var pinned = source.FeedsBack is [var only] ? pack.Types[only] : null;
        if (!_parsers.TryGetValue(source, out var parser))
            _parsers[source] = parser = new(new(pack, maskKey, pinned, among: source.FeedsBack));

        FedBack Refuse(string error) => new(fed, null, Refusal(source.Output, error), pinned?.Name);
        _event.Clear();
        var result = fed.Json.Length > Limits.RecordBytes ? ReadResult.Blank : parser.Parse(fed.Json, _event);
        if (result != ReadResult.Event)
        {
            return Refuse(
                result switch
                {
                    ReadResult.Rejected => parser.Error,
                    ReadResult.Skipped => "it matches none of the types under `feed_back`",
                    _ => $"it is longer than {Limits.RecordBytes >> 20} MiB",
                }
            );
        }

        if (new EventRecord(_event.Written).IsTimeless)
            EventRecord.SetTime(_event.Written, Math.Max(fed.Time, engine.Progress.Horizon));
        return new(fed, null, null, pinned?.Name);
    }
}

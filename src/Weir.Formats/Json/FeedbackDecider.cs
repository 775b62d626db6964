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

    /// <summary>Null once none is waiting. A host calls it until then after every event, and after closing windows.</summary>
    public FedBack? DecideNext(ByteBuffer decisions)
    {
        if (engine.Results.TakeFedBack() is not { Source: var source } fed)
            return null;
        var pinned = source.FeedsBack is [var only] ? pack.Types[only] : null;
        if (!_parsers.TryGetValue(source, out var parser))
            _parsers[source] = parser = new(new(pack, maskKey, pinned, among: source.FeedsBack));

        FedBack Refuse(Verdict? verdict, string error) =>
            new(fed, verdict, $"the output `{source.Output}` cannot feed this back: {error}", pinned?.Name);
        _event.Clear();
        var result = fed.Json.Length > Limits.RecordBytes ? ReadResult.Blank : parser.Parse(fed.Json, _event);
        if (result != ReadResult.Event)
        {
            return Refuse(
                null,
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
        var outcome = engine.Decide(new(_event.Written), decisions, new() { IsFedBack = true, IsImport = fed.IsImport });
        return outcome is Verdict.Decided or Verdict.Duplicate ? new(fed, outcome, null, null) : Refuse(outcome, engine.Error);
    }
}

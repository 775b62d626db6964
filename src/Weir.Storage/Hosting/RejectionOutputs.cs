using Weir.Engine.Results;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Storage.Records;

namespace Weir.Storage.Hosting;

/// <summary>Makes the documents for a node's rejected records, under one version of the pack.</summary>
internal sealed class RejectionOutputs(Pack pack, ResultRunner results, byte[]? maskKey)
{
    private readonly Dictionary<(string? Topic, string? PinnedType), JsonRecordParser> _parsers = [];

    public void Follow(RejectedRecord record)
    {
        var sentTo = (record.Origin?.Topic, record.Type);
        if (!_parsers.TryGetValue(sentTo, out var parser))
            _parsers[sentTo] = parser = new JsonRecordParser(PlanFor(record)) { IsLenient = true };
        RejectionFollower.Follow(results, parser, record.Text, new Rejection(record.Cause, record.Error));
    }

    private ReadPlan PlanFor(RejectedRecord record) =>
        record.Origin?.Topic is { } topic
            ? ReadPlan.ForTopic(pack, maskKey, topic)
            : new ReadPlan(pack, maskKey, record.Type is null ? null : pack.InputTypeNamed(record.Type));
}

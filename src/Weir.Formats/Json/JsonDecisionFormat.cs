using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Json;

/// <summary>Writes a decision as one JSON object. All that depends only on the pack is encoded once.</summary>
internal sealed class JsonDecisionFormat(IReadOnlyList<DecisionShape> shapes) : IDecisionFormat
{
    private readonly Encoded?[] _encoded = new Encoded[shapes.Count];
    private readonly TextHeap _heap = new();

    public ReadOnlySpan<byte> Header => default;

    public void WriteLine(DecisionRecord decision, ByteBuffer output)
    {
        var shape = _encoded[decision.Shape] ??= new(shapes[decision.Shape]);
        var results = new ByteReader(decision.Results);
        _heap.Clear();

        output.Append("{\"id\":\""u8);
        JsonText.AppendEscaped(output, decision.Id);
        output.AppendShort(shape.Type);
        IsoTime.Append(output, decision.Time);
        output.Append("\",\"key\":\""u8);
        JsonText.AppendEscaped(output, decision.Key);
        output.Append("\",\"outcome\":\""u8);
        output.AppendShort(decision.Outcome.Utf8());
        output.Append("\",\"score\":"u8);
        ValueText.AppendNumber(output, ValueCodec.Read(ref results, _heap));
        output.Append(",\"reasons\":["u8);
        if (!decision.Reasons.IsEmpty && AppendReasons(decision.Reasons, shape, shadow: false, output))
        {
            output.Append("],\"shadow\":["u8);
            AppendReasons(decision.Reasons, shape, shadow: true, output);
        }

        output.Append("],\"features\":{"u8);
        foreach (byte[] name in shape.Features)
        {
            output.AppendShort(name);
            JsonText.AppendValue(output, ValueCodec.Read(ref results, _heap), _heap);
        }

        output.AppendShort(shape.Pack);
        if (!results.AtEnd)
            output.Append(results.Rest);
        if (decision.Is(DecisionMarks.Late))
            output.Append(",\"late\":true"u8);
        if (decision.Is(DecisionMarks.FedBack))
            output.Append(",\"fed_back\":true"u8);
        if (decision.Is(DecisionMarks.Duplicate))
            output.Append(",\"duplicate\":true"u8);
        output.Append("}\n"u8);
    }

    /// <summary>Whether any were left out for being of the other kind.</summary>
    private bool AppendReasons(ReadOnlySpan<byte> reasons, Encoded shape, bool shadow, ByteBuffer output)
    {
        bool leftOut = false;
        int start = output.Length;
        for (var input = new ByteReader(reasons); !input.AtEnd;)
        {
            var reason = Reason.Read(ref input, _heap);
            var (opening, isShadow) = shape.Rules[reason.Rule];
            leftOut |= isShadow != shadow;
            if (isShadow != shadow)
                continue;
            if (output.Length > start)
                output.Append((byte)',');
            output.AppendShort(opening);
            ValueText.AppendNumber(output, reason.Score);
            output.Append(",\"text\":\""u8);
            JsonText.AppendEscaped(output, reason.Text);
            output.Append("\"}"u8);
        }

        return leftOut;
    }

    private sealed class Encoded(DecisionShape shape)
    {
        public byte[] Type { get; } = JsonText.Quote(shape.Type, "\",\"type\":", ",\"time\":\"");
        public byte[] Pack { get; } = JsonText.Quote(shape.Pack, "},\"pack\":");
        public byte[][] Features { get; } =
        [.. shape.Features.Select((feature, index) => JsonText.Quote(feature.Name, index == 0 ? "" : ",", ":"))];
        public (byte[] Opening, bool IsShadow)[] Rules { get; } =
        [.. shape.Rules.Select(rule => (JsonText.Quote(rule.Name, "{\"rule\":", ",\"score\":"), rule.IsShadow))];
    }
}

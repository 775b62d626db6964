using System.Text;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Records;

internal sealed record FiredRule(RuleName Rule, Value Score, string Text);

/// <summary>A <see cref="DecisionRecord"/> unpacked into objects, for code that is not on the path of every event.</summary>
internal sealed class Decision
{
    public Decision(DecisionRecord record, DecisionShape shape)
    {
        (Shape, Time, Outcome) = (shape, record.Time, record.Outcome);
        (Id, Key) = (Encoding.UTF8.GetString(record.Id), Encoding.UTF8.GetString(record.Key));
        DelayMicros = record.KnownSince - record.Time;
        (IsLate, IsDuplicate) = (record.Is(DecisionMarks.Late), record.Is(DecisionMarks.Duplicate));
        for (var input = new ByteReader(record.Reasons); !input.AtEnd;)
        {
            var reason = Reason.Read(ref input, Text);
            Fired.Add(new(shape.Rules[reason.Rule], reason.Score, Encoding.UTF8.GetString(reason.Text)));
        }

        var fields = new ByteReader(record.Fields);
        foreach (var field in shape.Fields)
            Fields.Add(field.Name, ValueCodec.Read(ref fields, Text));
        var results = new ByteReader(record.Results);
        Score = ValueCodec.Read(ref results, Text);
        foreach (var feature in shape.Features)
            Features.Add(feature.Name, ValueCodec.Read(ref results, Text));
        Notes = results.AtEnd ? null : ModelNotes.Parse(results.Rest);
    }

    public DecisionShape Shape { get; }
    public string Id { get; }
    public string Key { get; }
    public long Time { get; }
    public Outcome Outcome { get; }
    public Value Score { get; }
    public bool IsLate { get; }

    /// <summary>How far the event was stamped behind the stream clock.</summary>
    public long DelayMicros { get; }

    public bool IsDuplicate { get; }
    public ModelNotes? Notes { get; }

    /// <summary>Shadow rules included.</summary>
    public List<FiredRule> Fired { get; } = [];

    public OrderedDictionary<string, Value> Fields { get; } = [];
    public OrderedDictionary<string, Value> Features { get; } = [];

    /// <summary>Holds the long texts among the values.</summary>
    public TextHeap Text { get; } = new();

    public IEnumerable<FiredRule> Reasons => Fired.Where(fired => !fired.Rule.IsShadow);
}

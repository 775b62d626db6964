using Weir.Engine.Records;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Labels;
using Weir.Storage.Log;

namespace Weir.Web.Decisions;

/// <summary>A stored decision with its label, as a table shows it.</summary>
internal sealed record DecisionRow(long Position, Decision Decision, string KeyField, StoredLabel? Label)
{
    public Value Amount => Decision.Shape.Amount < 0 ? Value.Null : Decision.Fields.GetAt(Decision.Shape.Amount).Value;

    /// <summary>Its key and its links, where they have values.</summary>
    public IEnumerable<(string Field, string Value)> Entities =>
        Decision
            .Shape.Links.Select(Decision.Fields.GetAt)
            .Where(link => !link.Value.IsNull)
            .Select(link => (link.Key, ValueText.ToString(link.Value, Decision.Text)))
            .Prepend((KeyField, Decision.Key));

    public static List<DecisionRow> Of(IEnumerable<FoundDecision> found, Node node) =>
        [
            .. found.Select(one =>
            {
                var record = new DecisionRecord(one.Bytes);
                var shape = node.Active.Shapes[record.Shape];
                return new DecisionRow(
                    one.Position,
                    new(record, shape),
                    shape.KeyField(node.Active.Pack),
                    LabelBook.At(node.Stores.Log, one.Position)
                );
            }),
        ];
}

using System.Text;
using Weir.Language.Packs;

namespace Weir.Formats.Fields;

/// <summary>A field, the paths that it is read from, and the literals around them if it has a template.</summary>
internal sealed record FieldPlan(Field Field, int[] Paths, byte[][] Literals, bool IsIdOrKey);

internal sealed record MatchPlan(int Path, byte[][] Values);

internal sealed record TypePlan(EventType Type, MatchPlan[] Match, FieldPlan[] Fields);

/// <summary>Numbers every column or path that a pack reads, so that a format finds each once, whatever the record's type.</summary>
internal sealed class ReadPlan
{
    private readonly List<string> _paths = [];

    /// <summary>A <paramref name="pinned"/> type takes every record. <paramref name="mapped"/> replaces the <c>from</c> of fields.</summary>
    public ReadPlan(Pack pack, EventType? pinned = null, IReadOnlyDictionary<string, FieldSource>? mapped = null)
    {
        Pack = pack;
        FieldPlan PlanField(EventType type, Field field, int slot)
        {
            var from = mapped?.GetValueOrDefault(field.Name) ?? field.From;
            return new(
                field with
                {
                    From = from,
                },
                [.. from.Paths.Select(NumberOf)],
                Utf8(from.Literals),
                slot == type.IdSlot || slot == type.KeySlot
            );
        }

        Types =
        [
            .. (pinned is null ? pack.Types : [pinned]).Select(type => new TypePlan(
                type,
                pinned is null ? [.. type.Match.Select(condition => new MatchPlan(NumberOf(condition.Path), Utf8(condition.Values)))] : [],
                [.. type.Fields.Select((field, slot) => PlanField(type, field, slot))]
            )),
        ];
    }

    public Pack Pack { get; }
    public TypePlan[] Types { get; }
    public IReadOnlyList<string> Paths => _paths;

    /// <summary>A name without its case, spaces and underscores, for when no name matches exactly.</summary>
    public static string Loose(string name) => string.Concat(name.Where(c => c != '_' && !char.IsWhiteSpace(c))).ToUpperInvariant();

    private static byte[][] Utf8(IEnumerable<string> texts) => [.. texts.Select(Encoding.UTF8.GetBytes)];

    private int NumberOf(string path)
    {
        if (!_paths.Contains(path))
            _paths.Add(path);
        return _paths.IndexOf(path);
    }
}

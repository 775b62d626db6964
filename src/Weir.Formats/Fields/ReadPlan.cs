using System.Text;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Fields;

/// <summary>A field, the paths that it is read from, and the literals around them if it has a template.</summary>
internal sealed record FieldPlan(Field Field, int[] Paths, byte[][] Literals, bool IsIdOrKey)
{
    /// <summary>Its type, if it is one cell as that stands: with no template, mask, unit or spelling of its own.</summary>
    public DataType? PlainType { get; } =
        Paths.Length == 1
        && Literals.Length == 0
        && Field is { Protection: Protection.None, DecimalMark: null, UnitNanos: null, TimeFormat: null }
        && (!IsIdOrKey || Field.Type is DataType.Text or DataType.Int)
            ? Field.Type
            : null;
}

internal sealed record MatchPlan(int Path, byte[][] Values);

internal sealed record TypePlan(EventType Type, MatchPlan[] Match, FieldPlan[] Fields, FieldPlan[] Secrets);

/// <summary>Numbers every column or path that a pack reads, so that a format finds each once, whatever the record's type.</summary>
internal sealed class ReadPlan
{
    private readonly List<string> _paths = [];

    /// <summary>A <paramref name="pinned"/> type takes every record. <paramref name="mapped"/> replaces the <c>from</c> of fields.</summary>
    /// <remarks>With <paramref name="among"/>, only the types of those indexes take any. <paramref name="maskKey"/> is needed for masked fields.</remarks>
    public ReadPlan(
        Pack pack,
        byte[]? maskKey,
        EventType? pinned = null,
        IReadOnlyDictionary<string, FieldSource>? mapped = null,
        IReadOnlyList<int>? among = null,
        bool isTableKnown = false
    )
    {
        Pack = pack;
        MaskKey = maskKey ?? (pack.HasMaskedFields ? throw new ArgumentNullException(nameof(maskKey)) : []);
        // Those of every type, since a record can be taken for the wrong one.
        foreach (
            var field in pack.Types.SelectMany(type => type.Fields.Concat(type.Secrets)).Where(field => field.Protection != Protection.None)
        )
        {
            foreach (string path in field.From.Paths.Concat(mapped?.GetValueOrDefault(field.Name)?.Paths ?? []))
                Protected[path] = Protected.GetValueOrDefault(path) == Protection.Secret ? Protection.Secret : field.Protection;
        }

        MatchPlan PlanMatch(MatchCondition condition) =>
            new(
                NumberOf(condition.Path),
                Utf8(isTableKnown && condition.Path == Transport.TableMember ? condition.Values.Append("") : condition.Values)
            );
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
            .. (pinned is null ? pack.InputTypes.Where(type => among?.Contains(type.Index) != false) : [pinned]).Select(
                type => new TypePlan(
                    type,
                    pinned is null ? [.. type.Match.Select(condition => PlanMatch(condition))] : [],
                    [.. type.Fields.Select((field, slot) => PlanField(type, field, slot))],
                    [.. type.Secrets.Select(field => PlanField(type, field, int.MaxValue))]
                )
            ),
        ];
    }

    public Pack Pack { get; }

    /// <summary>Only the topic's types take its messages. It has chosen them, so a message need not name its table.</summary>
    public static ReadPlan ForTopic(Pack pack, byte[]? maskKey, string topic) =>
        new(pack, maskKey, among: Topics.TypesOn(pack, topic).ConvertAll(type => type.Index), isTableKnown: true);

    /// <summary>False where the user has no way to name other columns.</summary>
    public bool CanBeMapped { get; init; } = true;
    public TypePlan[] Types { get; }

    public byte[] MaskKey { get; }

    /// <summary>The paths of secret and masked fields.</summary>
    public OrderedDictionary<string, Protection> Protected { get; } = [];
    public IReadOnlyList<string> Paths => _paths;

    private static byte[][] Utf8(IEnumerable<string> texts) => [.. texts.Select(Encoding.UTF8.GetBytes)];

    private int NumberOf(string path)
    {
        if (!_paths.Contains(path))
            _paths.Add(path);
        return _paths.IndexOf(path);
    }
}

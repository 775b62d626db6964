using Weir.Language.Packs;

namespace Weir.Engine.State;

/// <summary>One store of a key table, and the aggregations that read it.</summary>
internal sealed record StorePlan(int Id, int Table, bool HasValues, IReadOnlyList<Aggregation> Members);

/// <summary>Decides which aggregations share a key table and, within one, a store.</summary>
internal static class StateLayout
{
    /// <summary>Whether the window needs its events one by one. Otherwise a running total for each period is enough.</summary>
    public static bool NeedsRows(Window window) =>
        window switch
        {
            { DelayMicros: not null } => true,
            { Kind: WindowKind.Calendar } => window.ExpiresMicros is not null,
            _ => window.Kind != WindowKind.None,
        };

    /// <summary>The longest gap between two events that does not cut the window off, where it has one.</summary>
    public static long? LongestGap(Window window) =>
        window.Kind == WindowKind.Session ? Math.Min(window.Size, window.ExpiresMicros - 1 ?? long.MaxValue) : window.ExpiresMicros - 1;

    /// <summary>Numbers the tables from <paramref name="firstTable"/>, so that they can stand beside ones that exist.</summary>
    public static IReadOnlyList<StorePlan> Of(IEnumerable<Aggregation> aggregations, int firstTable = 0)
    {
        List<List<Aggregation>> stores = [];
        // A count comes last, so that it finds the rows of another aggregation to count.
        foreach (var aggregation in aggregations.OrderBy(aggregation => aggregation.ValueSignature == ""))
        {
            if (stores.Find(store => CanShare(store[0], aggregation)) is { } shared)
                shared.Add(aggregation);
            else
                stores.Add([aggregation]);
        }

        List<string> tables = [.. stores.Select(store => KeyOf(store[0])).Distinct()];
        return
        [
            .. stores.Select(
                (members, id) => new StorePlan(id, firstTable + tables.IndexOf(KeyOf(members[0])), members.Exists(NeedsValues), members)
            ),
        ];
    }

    /// <summary>The first number that is free after a layout which started at <paramref name="firstTable"/>.</summary>
    public static int NextTable(IReadOnlyList<StorePlan> layout, int firstTable = 0) =>
        firstTable + layout.DistinctBy(plan => plan.Table).Count();

    private static string KeyOf(Aggregation aggregation) => string.Join(',', aggregation.Per);

    private static bool NeedsValues(Aggregation aggregation) => aggregation.Function != AggregateFunction.Count;

    private static bool CanShare(Aggregation owner, Aggregation other)
    {
        if (owner.Signature == other.Signature)
            return true;
        if (!NeedsRows(owner.Window) || !NeedsRows(other.Window) || owner.EventsSignature != other.EventsSignature)
            return false;
        // Where gaps cut a window, a late event can join two runs of rows, so what is kept must not depend on other features.
        if ((LongestGap(owner.Window) ?? LongestGap(other.Window)) is not null && owner.Window != other.Window)
            return false;
        return owner.ValueSignature == other.ValueSignature
            || other.ValueSignature == "" && owner.ValueIsNeverNull && owner.IsBudget == other.IsBudget;
    }
}

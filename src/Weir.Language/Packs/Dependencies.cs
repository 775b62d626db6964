namespace Weir.Language.Packs;

internal static class Dependencies
{
    /// <summary>The names, and all that <paramref name="readsOf"/> leads to from them.</summary>
    public static HashSet<string> Closure(IEnumerable<string> names, Func<string, string[]?> readsOf)
    {
        HashSet<string> found = [];
        for (var waiting = new Stack<string>(names); waiting.TryPop(out string? name);)
            Array.ForEach(found.Add(name) ? readsOf(name) ?? [] : [], waiting.Push);
        return found;
    }
}

using Weir.Language.Diagnostics;

namespace Weir.Language.Binding.Results;

/// <summary>Finds outputs whose fed-back events can lead to themselves, or to too many others. A <c>when</c> is not trusted to end that.</summary>
internal sealed class FeedbackLoops(PackScope pack)
{
    private readonly List<Link> _links = [];
    private readonly Dictionary<TypeScope, int> _depths = [];
    private readonly List<(TypeScope Type, Link Link)> _path = [];

    public void Add(string output, SourceSpan span, IReadOnlyList<TypeScope> causes, IReadOnlyList<TypeScope> effects) =>
        _links.Add(new(output, span, causes, effects));

    public void Report() => pack.Types.ForEach(type => DepthFrom(type));

    private int DepthFrom(TypeScope type)
    {
        if (_depths.TryGetValue(type, out int depth))
            return depth;
        if (_path.FindIndex(step => step.Type == type) is >= 0 and var first)
        {
            var steps = _path.Skip(first).Select(step => $"{step.Type.Type.Name} → output {step.Link.Output} → ");
            pack.Diagnostics.Error(
                _path[^1].Link.Span,
                $"events are fed back in a loop: {string.Concat(steps)}{type.Type.Name}",
                "feed them back as a type that does not lead to this output"
            );
            return 0;
        }

        foreach (var link in _links.Where(link => link.Causes.Contains(type)))
        {
            _path.Add((type, link));
            int through = 1 + link.Effects.Select(DepthFrom).DefaultIfEmpty(0).Max();
            _path.RemoveAt(_path.Count - 1);
            if (through == Limits.FeedbackDepth + 1)
                pack.Diagnostics.Error(link.Span, $"one event may lead to a chain of at most {Limits.FeedbackDepth} fed-back events");
            depth = Math.Max(depth, through);
        }

        return _depths[type] = depth;
    }

    private sealed record Link(string Output, SourceSpan Span, IReadOnlyList<TypeScope> Causes, IReadOnlyList<TypeScope> Effects);
}

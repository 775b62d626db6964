using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Language.Syntax;

/// <summary>A feature as written. For an aggregation, <paramref name="Body"/> is the call of its function.</summary>
internal sealed record FeatureSyntax(ExpressionSyntax Body, AggregationSyntax? Aggregation)
{
    /// <summary>The names that an event needs in order to read the feature.</summary>
    public IEnumerable<ExpressionSyntax> NamesToRead() =>
        Aggregation switch
        {
            null => Body.Names(),
            { Function: AggregateFunction.Seen } => Aggregation.Per.Concat(Body.Names()),
            _ => Aggregation.Per,
        };

    public IEnumerable<ExpressionSyntax> Names() => Body.Names().Concat(Aggregation?.Per ?? []).Concat(Aggregation?.Where?.Names() ?? []);
}

internal sealed class AggregationSyntax(AggregateFunction function, bool prior)
{
    public AggregateFunction Function { get; } = function;
    public bool Prior { get; } = prior;
    public List<(string Name, SourceSpan Span)> Of { get; } = [];
    public ExpressionSyntax? Where { get; set; }
    public List<ExpressionSyntax> Per { get; } = [];
    public WindowKind Window { get; set; }
    public WindowReach Reach { get; set; }
    public SourceSpan WindowSpan { get; set; }
    public ExpressionSyntax? WindowSize { get; set; }
    public CalendarUnit CalendarUnit { get; set; }
    public ExpressionSyntax? Delayed { get; set; }
    public ExpressionSyntax? Expires { get; set; }
}

using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding.Results;

/// <summary>The names of an output with <c>each: rejection</c>. A rejected record has fields, but no features or decision.</summary>
internal sealed class RejectionNames(PackScope pack, TypeScope type)
{
    public Bound? TryBind(ExpressionSyntax syntax)
    {
        if (syntax.Kind != SyntaxKind.Name)
            return null;
        string name = syntax.Text;
        if (name == "rejection.cause")
            return new Bound(DataType.Text, frame => frame.Text.Add(frame.Rejection!.Cause), Bound.Sign(name));
        if (name == "rejection.error")
            return new Bound(DataType.Text, frame => frame.Text.Add(frame.Rejection!.Error), Bound.Sign(name));
        if (name == "rejection.id_is_taken")
            return new Bound(DataType.Bool, frame => Value.Of(frame.Rejection!.IsIdTaken), Bound.Sign(name));
        if (name == "event.record")
            return new DecisionNames(pack, type).TryBind(syntax);

        bool needsDecision = name.StartsWith("decision.", StringComparison.Ordinal) || DecisionNames.Covers(name);
        if (!needsDecision && !pack.FeatureNames.Contains(name))
            return null;
        pack.Diagnostics.Error(
            syntax.Span,
            $"a rejected record has no `{name}`, since it was never decided",
            "read its fields, `rejection.cause` or `rejection.error`"
        );
        return Bound.Error;
    }
}

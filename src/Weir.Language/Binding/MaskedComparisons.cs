using System.Text;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding;

/// <summary>A masked field never equals a value in the clear, and nothing but an error here would show that.</summary>
internal static class MaskedComparisons
{
    public static void Check(ExpressionBinder binder, ExpressionSyntax name, PackList list)
    {
        list.HoldsMasked |= IsMasked(binder, name);
        Check(binder, name, list.Entries.Select(entry => entry.Key));
    }

    public static void Check(ExpressionBinder binder, ExpressionSyntax name, IEnumerable<string> values)
    {
        if (IsMasked(binder, name) && !values.All(value => MaskedText.IsMasked(Encoding.UTF8.GetBytes(value))))
        {
            binder.Fail(
                name,
                $"`{name.Text}` is masked, so it never equals a value in the clear",
                "use the masked values that decisions show"
            );
        }
    }

    private static bool IsMasked(ExpressionBinder binder, ExpressionSyntax name) =>
        name.Kind == SyntaxKind.Name
        && binder
            .Pack.Types.SelectMany(type => type.Type.Fields)
            .Any(field => field.Name == name.Text && field.Protection == Protection.Masked);
}

using Weir.Language.Loading;
using Weir.Language.Results;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding.Results;

/// <summary>Turns nested YAML into a <see cref="DocumentTemplate"/>. <paramref name="bindValue"/> binds each single value.</summary>
internal sealed class DocumentBinder(PackScope pack, Func<YamlScalar, Bound> bindValue)
{
    /// <summary>For values that are expressions.</summary>
    public static DocumentBinder Of(ExpressionBinder binder) =>
        new(binder.Pack, text => ExpressionParser.Parse(text, binder.Pack.Diagnostics) is { } syntax ? binder.Bind(syntax) : Bound.Error);

    /// <summary>For values that stand for themselves, with the kinds that params have.</summary>
    public static DocumentBinder OfLiterals(PackScope pack) => new(pack, text =>
        {
            var kind =
                text.IsNull ? SyntaxKind.Keyword
                : text.IsPlain && ParamReader.KindOf(text.Text) is not SyntaxKind.Duration and var plain ? plain
                : SyntaxKind.Text;
            string literal =
                text.IsNull ? "null"
                : kind == SyntaxKind.Number ? ParamReader.WithoutGrouping(text.Text)
                : text.Text;
            return new ExpressionBinder(pack, null).Bind(new(kind, literal, text.Span, []));
        });

    public DocumentMember Bind(YamlEntry entry)
    {
        string name = entry.Key.Text;
        if (entry.Value is YamlMap map)
            return new(name, DataType.Document, null, new([.. map.Entries.Select(Bind)]));
        if (entry.Value is YamlSequence list)
        {
            return new(
                name,
                DataType.Document,
                null,
                new([.. list.Items.Select(item => Bind(entry with { Value = item }))], isArray: true)
            );
        }

        var bound = YamlSection.ScalarOf(entry, pack.Diagnostics) is { } text ? bindValue(text) : Bound.Error;
        return new(name, bound.Type, bound.Evaluate);
    }
}

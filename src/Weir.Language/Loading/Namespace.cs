using Weir.Language.Diagnostics;
using Weir.Language.Syntax;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>The one namespace of fields, features and params. Several event types may each have a field of one name.</summary>
internal sealed class Namespace(DiagnosticBag diagnostics)
{
    private readonly Dictionary<string, string> _kinds = [];

    public bool TryDeclare(YamlScalar name, string kind)
    {
        if (!CheckSpelling(name, kind))
            return true;
        if (_kinds.TryAdd(name.Text, kind) || _kinds[name.Text] == kind)
            return true;
        diagnostics.Error(
            name.Span,
            $"`{name.Text}` is already a {_kinds[name.Text]}",
            "rename one, since fields, features and params share their names"
        );
        return kind == "field";
    }

    /// <summary>Whether an expression could write the name.</summary>
    public bool CheckSpelling(YamlScalar name, string kind)
    {
        string fix = kind == "field" ? $", and read it with `from: {Wording.Shorten(name.Text)}`" : "";
        if (Lexer.Keywords.Contains(name.Text))
        {
            diagnostics.Error(name.Span, $"`{name.Text}` is a word of the language", $"give the {kind} another name{fix}");
        }
        else if (!Lexer.IsName(name.Text))
        {
            diagnostics.Error(
                name.Span,
                $"`{Wording.Shorten(name.Text)}` cannot name a {kind}",
                $"use letters, digits and `_`, starting with a letter{fix}"
            );
        }
        else
        {
            return true;
        }

        return false;
    }
}

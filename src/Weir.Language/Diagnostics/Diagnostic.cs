using System.Globalization;
using System.Text;

namespace Weir.Language.Diagnostics;

internal enum Severity
{
    Error,
    Warning,
}

/// <summary>A fault in a pack: where it is, what is wrong and, where one is known, the fix.</summary>
internal sealed record Diagnostic(Severity Severity, SourceSpan Span, string Message, string? Fix)
{
    private const int ShownColumns = 160;

    /// <summary>The first line has the form that editors and CI systems turn into a link.</summary>
    public override string ToString()
    {
        var (line, column, lineText) = Span.File.Locate(Span.Start);
        int from = lineText.Length > ShownColumns ? Math.Max(0, column - 1 - ShownColumns / 2) : 0;
        string shown = lineText.Substring(from, Math.Min(ShownColumns, lineText.Length - from));
        int indent = column - 1 - from,
            width = Math.Max(1, Math.Min(Span.End - Span.Start, shown.Length - indent));
        string number = line.ToString(CultureInfo.InvariantCulture);

        var text = new StringBuilder();
        text.Append(
            CultureInfo.InvariantCulture,
            $"{Span.File.Name}:{line}:{column}: {(Severity == Severity.Error ? "error" : "warning")}: "
        );
        text.Append(Wording.Printable(Fix is null ? Message : $"{Message}; {Fix}")).Append('\n');
        text.Append("  ").Append(number).Append(" | ").AppendJoin("", shown.Select(c => char.IsControl(c) ? ' ' : c)).Append('\n');
        text.Append(' ', number.Length + 2).Append(" | ").Append(' ', indent).Append('^', width);
        return text.ToString();
    }
}

namespace Weir.Language.Diagnostics;

/// <summary>Collects a pack's faults. An expression is checked once for each event type, so repeats are dropped.</summary>
internal sealed class DiagnosticBag
{
    private readonly HashSet<Diagnostic> _found = [];

    /// <summary>Counts repeats too, so a caller can tell whether one step of its own failed.</summary>
    public int ErrorCount { get; private set; }

    public void Error(SourceSpan span, string message, string? fix = null)
    {
        ErrorCount++;
        Add(new(Severity.Error, span, message, fix));
    }

    public void Warning(SourceSpan span, string message, string? fix = null) => Add(new(Severity.Warning, span, message, fix));

    public IReadOnlyList<Diagnostic> InOrder() =>
        [.. _found.OrderBy(found => found.Span.File.Name, StringComparer.Ordinal).ThenBy(found => found.Span.Start)];

    private void Add(Diagnostic diagnostic)
    {
        bool firstError = diagnostic.Severity == Severity.Error && ErrorCount == 1;
        if (firstError || _found.Count < Limits.ReportedDiagnostics)
            _found.Add(diagnostic);
    }
}

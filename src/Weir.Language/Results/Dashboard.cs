namespace Weir.Language.Results;

internal enum PanelKind
{
    Number,
    Timeline,
    Bars,
    Table,
}

/// <summary>How the values of several rows become one.</summary>
internal enum PanelTotal
{
    Sum,
    Avg,
    Min,
    Max,
    Last,
}

/// <summary>One figure or chart, drawn from a report's rows. Without a <see cref="Value"/>, it counts rows.</summary>
internal sealed record Panel(string Title, PanelKind Kind, string Report)
{
    /// <summary>A column with a number, or with a map of numbers.</summary>
    public string? Value { get; init; }
    public string? By { get; init; }
    public PanelTotal Total { get; init; }

    /// <summary>The column that an average is weighted by.</summary>
    public string? Weight { get; init; }
    public bool IsPercent { get; init; }

    /// <summary>Filters, as the HTTP API takes them.</summary>
    public IReadOnlyList<(string Name, string Text)> Where { get; init; } = [];
    public IReadOnlyList<string> Columns { get; init; } = [];
}

internal sealed record Dashboard(string Name, IReadOnlyList<Panel> Panels);

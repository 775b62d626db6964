namespace Weir.Formats.Csv;

/// <summary>With <paramref name="IsCurly"/>, a word processor has replaced its quotes.</summary>
internal readonly record struct CsvDialect(byte Separator, byte Quote = (byte)'"', bool IsCurly = false);

/// <summary>How a file's rows are written, and its header: the names, their line, and where they end in the text that was looked at.</summary>
internal sealed record CsvLayout(CsvDialect Dialect, string[] Names, long Line, int End)
{
    /// <summary>How many rows of text stand above the header, in words.</summary>
    public string? Title { get; init; }

    /// <summary>The rows above the header that are not plainly titles.</summary>
    public IReadOnlyList<(long Line, string[] Cells)> Above { get; init; } = [];

    /// <summary>Its writer leaves empty cells off the end of a row.</summary>
    public bool HasShortRows { get; init; }

    /// <summary>How many empty cells its rows have beyond the header's.</summary>
    public int Padding { get; init; }
}

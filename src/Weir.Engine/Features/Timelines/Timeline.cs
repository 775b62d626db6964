namespace Weir.Engine.Features.Timelines;

/// <summary>All that a <see cref="TimelineStore"/> keeps for one key.</summary>
internal struct Timeline
{
    public long[]? Cells;
    public int Count;

    /// <summary>How many rows have a value that the <see cref="RunningTotals"/> leave out.</summary>
    public int Untotalled;

    /// <summary>By reader, once one has needed a cursor.</summary>
    public CursorPair[]? Cursors;
}

/// <summary>The second cursor serves events that lag far behind, so that the first is not dragged back and forth.</summary>
internal struct CursorPair
{
    public Cursor? Leading,
        Lagging;
}

using Weir.Engine.Results;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>Takes a replay through the ticks at which idleness closed windows, each at its place between two blocks.</summary>
internal sealed class TickHistory(IStore log, long firstBlock, ResultRunner results, int? onlyVersion = null)
{
    private const int TicksPerRead = 4096;

    private Queue<IdleTick> _ahead = [];
    private long _nextBlock = firstBlock;
    private bool _hasReadAll;

    public ResultMode Mode { get; init; } = ResultMode.Replay;

    /// <summary>A tick may be met twice. Closing up to the same time again does nothing.</summary>
    public void AdvanceTo(long block)
    {
        while (Peek() is { } tick && tick.Block <= block)
        {
            if ((onlyVersion ?? tick.Version) == _ahead.Dequeue().Version)
                results.CloseUpTo(tick.Clock, Mode);
        }
    }

    private IdleTick? Peek()
    {
        if (_ahead.Count == 0 && !_hasReadAll)
        {
            _ahead = new(Shelves.Ticks.Read(log, Shelves.Ticks.KeyOf(_nextBlock), TicksPerRead));
            (_hasReadAll, _nextBlock) = _ahead.Count == 0 ? (true, _nextBlock) : (false, _ahead.Last().Block + 1);
        }
        return _ahead.TryPeek(out var tick) ? tick : null;
    }
}

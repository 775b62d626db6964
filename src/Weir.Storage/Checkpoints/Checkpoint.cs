using Weir.Engine;
using Weir.Engine.State;
using Weir.Language.Values;
using Weir.Storage.Log;
using Weir.Storage.Stores;

namespace Weir.Storage.Checkpoints;

/// <summary>
/// All that the log had caused before one block: the keys that changed since the checkpoint before, the index of those
/// decisions, and the stream's progress. It is captured bit by bit between events, and then written.
/// </summary>
internal sealed class Checkpoint
{
    private const int CapturedBytesPerStep = 128 << 10;

    // After the rows of every table.
    private static readonly byte[] MarkKey = [0xF0];

    private readonly FeatureState _state;
    private readonly StateRows _rows;
    private readonly DecisionLog? _log;
    private readonly TailIndex? _index;
    private readonly List<WriteSet> _captured = [];

    /// <summary>Of state alone, for tables that are being filled and that no checkpoint refers to yet.</summary>
    public Checkpoint(FeatureState state, StateRows rows)
    {
        (_state, _rows) = (state, rows);
        foreach (var cache in state.Caches)
            cache.BeginSnapshot();
    }

    public Checkpoint(DecisionEngine engine, StateRows rows, DecisionLog log)
        : this(engine.State, rows)
    {
        (_log, _index, Horizon) = (log, log.BeginCheckpoint(), engine.Progress.Horizon);
        var mark = new ByteBuffer();
        mark.AppendInt64(log.NextBlock);
        engine.Progress.Save(mark);
        _captured.Add(new WriteSet().Put(Family.State, MarkKey, mark.Written));
    }

    public long Horizon { get; }

    /// <summary>The first block that the last checkpoint does not cover, and where the stream then stood.</summary>
    public static (long Block, StreamProgress Progress) ReadLast(IStore state)
    {
        if (state.Get(Family.State, MarkKey) is not { } mark)
            return (0, new() { WallClock = 0 });
        var input = new ByteReader(mark);
        return (input.ReadInt64(), StreamProgress.Load(ref input));
    }

    /// <summary>On the deciding thread. False once all is captured.</summary>
    public bool CaptureSome()
    {
        bool more = _state.Caches.Any(cache => cache.CaptureSome(CapturedBytesPerStep));
        _captured.AddRange(_rows.TakeSaved());
        return more;
    }

    /// <summary>On any thread, once it is captured and the log is synced that far.</summary>
    public void Write(IStore state)
    {
        // The index only tells of a log that is synced, so it may be ahead of the mark. State may not.
        _index?.Save(state, _log!.Saved);
        state.Write(SortedWrites.Of(Family.State, _captured));
        _captured.Clear();
    }

    /// <summary>On the deciding thread, once it is written.</summary>
    public void End()
    {
        foreach (var cache in _state.Caches)
            cache.EndSnapshot();
        _log?.EndCheckpoint();
    }

    /// <summary>All three steps, where nothing else is going on.</summary>
    public void Complete(IStore state)
    {
        for (bool more = true; more;)
            more = CaptureSome();
        Write(state);
        End();
    }
}

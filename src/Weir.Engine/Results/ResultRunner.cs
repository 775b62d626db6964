using Weir.Engine.Records;
using Weir.Engine.Reports;
using Weir.Engine.State;
using Weir.Engine.Views;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Results;

/// <summary>How much of what follows from decisions leaves the engine.</summary>
internal enum ResultMode
{
    Live,

    /// <summary>Rows are emitted and events fed back, but outputs stay silent.</summary>
    Import,

    /// <summary>Only state changes, since the log has all that was emitted or fed back.</summary>
    Replay,
}

/// <summary>Runs all that follows from decisions: a pack's outputs, views and reports. Nothing here can fail or reject an event.</summary>
internal sealed class ResultRunner
{
    private readonly StreamProgress _progress;
    private readonly OutputRunner _outputs;
    private readonly Pack _pack;
    private readonly Frame _rejected;

    public ResultRunner(Pack pack, FeatureState state, EngineSetup setup)
    {
        _progress = setup.Progress;
        _outputs = new(pack, setup.Sink);
        _pack = pack;
        _rejected = new Frame(pack.Types.Max(type => type.SlotCount), state.Calendar, pack.Lists);
        var rows = new DecisionFrames(pack, setup.Shapes, widens: true);
        Reports =
        [
            .. pack.Reports.Select(report => new ReportRunner(
                report,
                state,
                setup.ResultTables[TableOf(report)],
                new(report, state.Pool, rows, _outputs),
                setup
            )),
        ];
        Views = [.. pack.Views.Select(view => new ViewRunner(view, pack, state, setup.ResultTables[TableOf(view)]))];
        IsNeeded = pack.ResultNames.Any();
        FollowsRejections = pack.HasRejectionOutputs && setup.Sink is not null;
    }

    /// <summary>Where to look for a rejected record's id. A fill from the log meets no such record, and has none.</summary>
    public IDecisionArchive? Archive { get; init; }

    public bool IsNeeded { get; }

    public bool FollowsRejections { get; }

    public ReportRunner[] Reports { get; }

    public ViewRunner[] Views { get; }

    /// <summary>The time as of which views are read, and up to which idleness closes windows.</summary>
    public long IdleClock => _progress.IdleClock(_progress.WallClock);

    /// <summary>The wall clock or, in a host without one, the time of the latest events.</summary>
    private long Now => _progress.WallClock < Micros.MaxTime ? _progress.WallClock : Math.Max(0, _progress.Latest);

    public static string TableOf(Report report) => $"{report.Name} {report.Signature}";

    public static string TableOf(View view) => $"{view.Name} {view.Signature}";

    /// <summary>What the state of each report and view is known by.</summary>
    public static IEnumerable<string> TablesOf(Pack pack) => pack.Reports.Select(TableOf).Concat(pack.Views.Select(TableOf));

    /// <summary>Takes a decision that has been committed, and whose step the stream has taken.</summary>
    public void Add(EventType type, Frame frame, ReadOnlySpan<byte> decision, ResultMode mode)
    {
        _outputs.Mode = mode;
        _outputs.Emit(type, frame);
        foreach (var view in Views)
            view.Add(type, frame, _progress.Horizon);
        foreach (var report in Reports)
            report.Add(type, frame, decision, _progress.Horizon);
        CloseUpTo(_progress.Clock, mode);
    }

    /// <summary>Takes what could be read of a rejected record, with null for the other fields. It changes no state.</summary>
    public void AddRejection(EventRecord readable, Rejection rejection)
    {
        var type = _pack.Types[readable.TypeIndex];
        var frame = _rejected;
        frame.Text.Clear();
        readable.Fill(frame, type);
        frame.EventId = type.IdSlot < 0 ? Value.Null : ValueText.AsText(frame.Slots[type.IdSlot], frame.Text);
        frame.Time = readable.IsTimeless ? Now : Math.Min(readable.Time, _progress.WallClock);
        var id = frame.EventId;
        bool isIdTaken = !id.IsNull && Archive?.Find(type.Name, frame.Text.Bytes(in id)).IsEmpty == false;
        frame.Rejection = rejection with { IsIdTaken = isIdTaken };
        frame.Clock = _progress.Clock;
        _outputs.Mode = ResultMode.Live;
        _outputs.EmitForRejection(type, frame, readable.Fields);
    }

    public bool IsAnyDueBy(long time) => Array.Exists(Reports, report => report.NextDue <= time);

    /// <summary>Emits the rows whose end and grace have come by then. A time ahead of the stream clock makes nothing late.</summary>
    public void CloseUpTo(long time, ResultMode mode)
    {
        _outputs.Mode = mode;
        foreach (var report in Reports)
            report.CloseUpTo(time, _progress);
    }

    /// <summary>Ends a finite input: closes every window, and emits the views. <paramref name="decideFedBack"/> decides all that is waiting.</summary>
    public void Finish(Action decideFedBack)
    {
        while (IsAnyDueBy(long.MaxValue - 1))
        {
            CloseUpTo(long.MaxValue - 1, ResultMode.Live);
            decideFedBack();
        }

        foreach (var view in _outputs.Sink is null ? [] : Views)
            view.EmitAll(IdleClock, _progress.Horizon, _outputs.Sink!);
    }

    /// <summary>The next document to decide as an event. What one leads to comes before its later siblings.</summary>
    public FedDocument? TakeFedBack() => _outputs.TakeFedBack();
}

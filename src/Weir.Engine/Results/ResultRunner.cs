using Weir.Engine.Records;
using Weir.Engine.Reports;
using Weir.Engine.State;
using Weir.Engine.Views;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Results;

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

    public ResultRunner(Pack pack, FeatureState state, EngineSetup setup)
    {
        _progress = setup.Progress;
        _outputs = new(pack, setup.Sink);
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
    }

    public bool IsNeeded { get; }

    public ReportRunner[] Reports { get; }

    public ViewRunner[] Views { get; }

    /// <summary>The time as of which views are read, and up to which idleness closes windows.</summary>
    public long IdleClock => _progress.IdleClock(_progress.WallClock);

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

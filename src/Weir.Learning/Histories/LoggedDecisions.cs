using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Learning.Labels;
using Weir.Storage.Log;

namespace Weir.Learning.Histories;

/// <summary>The decisions that a server gave, as it gave them. The pack only says how to read their fields and features.</summary>
internal sealed class LoggedDecisions(LogView view) : IHistory
{
    public PlayCounts Play(Pack pack, Period period, JudgedHandler handle, CancellationToken stop)
    {
        var (first, end) = view.BlocksBetween(period.From, period.To);
        var reader = new Reader(view, pack, LabelSet.Of(view, first, end), handle);
        LogBlock.Scan(view.Log, first, Math.Max(first, end), block =>
        {
            stop.ThrowIfCancellationRequested();
            reader.Read(block);
        });
        return new(0, []);
    }

    /// <summary>Hands on the decisions of consecutive blocks.</summary>
    internal sealed class Reader(LogView view, Pack pack, LabelSet labels, JudgedHandler handle)
    {
        private readonly DecisionFrames _frames = new(pack, view.Shapes, widens: true);
        private readonly Lineage _lineage = new();

        public void Read(LogBlock block)
        {
            while (block.TryRead(out long position, out var bytes))
            {
                var decision = new DecisionRecord(bytes);
                var (shape, isFedBack) = (view.Shapes[decision.Shape], decision.Is(DecisionMarks.FedBack));
                bool? own = labels.Find(shape.Type, decision.Id)?.IsFraud;
                if (!isFedBack)
                    _lineage.Begin(position, own);
                _frames.Frame.Text.Clear();
                if (decision.Is(DecisionMarks.Erased) || _frames.Fill(decision) is not { Labels: null } type)
                    continue;
                handle(
                    new()
                    {
                        Decision = decision,
                        Shape = shape,
                        Type = type,
                        Frame = _frames.Frame,
                        IsFraud = own ?? _lineage.IsFraud,
                        Identity = _lineage.IdentityOf(shape.Type, isFedBack),
                    }
                );
            }
        }
    }
}

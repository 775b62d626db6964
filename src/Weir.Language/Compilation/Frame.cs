using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Language.Compilation;

/// <summary>A compiled expression. It throws <see cref="OverflowException"/> when a result does not fit its type.</summary>
internal delegate Value Evaluator(Frame frame);

/// <summary>All that an expression can reach: one event, and the pack's lists and calendar.</summary>
internal sealed class Frame(int slotCount, LocalCalendar calendar, IReadOnlyList<PackList> lists)
{
    public Value[] Slots { get; } = new Value[slotCount];
    public TextHeap Text { get; } = new();
    public LocalCalendar Calendar { get; } = calendar;
    public PackList[] Lists { get; } = [.. lists];

    public Value EventId { get; set; }
    public long Time { get; set; }
    public bool IsLate { get; set; }
    public Outcome Outcome { get; set; }
    public Value Score { get; set; }
}

using System.Runtime.CompilerServices;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Engine.Features;

/// <summary>Finds the current event's key in one table, once, however many features need it.</summary>
internal sealed class KeyLookup(KeyTable table, int[] fields, TextPool pool)
{
    private readonly ByteBuffer _joined = new();
    private bool _isResolved;
    private Value _key;

    /// <summary>-1 for a key that the table does not have.</summary>
    public int Slot { get; private set; }

    public (KeyTable Table, Value Key) Place => (table, _key);

    public bool Is(KeyTable otherTable, int[] otherFields) => table == otherTable && fields.SequenceEqual(otherFields);

    public void Reset() => _isResolved = false;

    /// <summary>False when a <c>per</c> field is null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryResolve(Frame frame)
    {
        if (!_isResolved)
            Resolve(frame);
        return !_key.IsNull;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(AggregationStore store, long time, Value value, long horizon)
    {
        if (Slot < 0)
            Slot = table.FindOrAdd(_key);
        table.Add(Slot, store, time, value, horizon);
    }

    /// <summary>Null when a field is. Keys are text, so that the int 7 in one event type finds the text "7" of another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value KeyOf(int[] fields, Frame frame, ByteBuffer scratch) =>
        fields.Length == 1 ? ValueText.AsText(frame.Slots[fields[0]], frame.Text) : Join(fields, frame, scratch);

    private static Value Join(int[] fields, Frame frame, ByteBuffer scratch)
    {
        scratch.Clear();
        foreach (int field in fields)
        {
            var part = ValueText.AsText(frame.Slots[field], frame.Text);
            if (part.IsNull)
                return part;
            scratch.AppendWithLength(frame.Text.Bytes(in part));
        }
        return frame.Text.Add(scratch.Written);
    }

    private void Resolve(Frame frame)
    {
        var key = pool.Borrow(KeyOf(fields, frame, _joined), frame.Text);
        Slot = key.IsNull ? -1 : table.FindOrLoad(key);
        (_key, _isResolved) = (key, true);
        table.FetchNextRows();
    }
}

using System.Text;
using Weir.Engine.Records;
using Weir.Language.Values;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Review;

/// <summary>Changes to cases that are written together, with their indexes and counts. Only one may be under way: see <see cref="Hosting.Ledger.CaseTurns"/>.</summary>
internal sealed class CaseEdit(IStore log, ActivePack active)
{
    private readonly Dictionary<long, (StoredCase? Now, List<byte[]> OldRows, Priority? OldQueue)> _touched = [];
    private readonly Dictionary<(string Field, string Key), StoredCase> _open = [];
    private readonly TextHeap _heap = new();

    public ReviewMarks Marks { get; set; } = ReviewMarks.Of(log);
    public int Touched => _touched.Count;

    /// <summary>The case may be changed in place. Null if there is none.</summary>
    public StoredCase? Take(long number)
    {
        if (!_touched.TryGetValue(number, out var known) && Shelves.Cases.Get(log, Shelves.Cases.KeyOf(number)) is { } stored)
            _touched[number] = known = (stored, CaseIndex.RowsOf(stored), stored.Closed is null ? stored.Priority : null);
        return known.Now;
    }

    public void Remove(long number)
    {
        if (Take(number) is not null)
            _touched[number] = _touched[number] with { Now = null };
    }

    /// <summary>Adds a decision to its key's open case, or opens one.</summary>
    public void Add(long position, DecisionRecord decision)
    {
        var shape = active.Shapes[decision.Shape];
        (string Field, string Key) whose = (shape.KeyField(active.Pack), Encoding.UTF8.GetString(decision.Key));
        if (!_open.TryGetValue(whose, out var open))
        {
            open = log.Get(Family.Records, CaseIndex.OpenOf(whose.Field, whose.Key)) is { } row ? Take(Keys.NumberOf(row)) : null;
            if (open is not { Closed: null })
            {
                _touched[Marks.NextCase] = (
                    open = new()
                    {
                        Number = Marks.NextCase,
                        Field = whose.Field,
                        Key = whose.Key,
                    },
                    [],
                    null
                );
                Marks = Marks with { NextCase = Marks.NextCase + 1 };
            }

            _open[whose] = open;
        }

        AddTo(open, position, decision);
    }

    /// <summary>Leaves a case with only these of its decisions.</summary>
    public void Keep(StoredCase found, IReadOnlyList<long> positions, LogView view)
    {
        found.Empty();
        foreach (long position in positions)
        {
            if (view.DecisionAt(position) is { IsEmpty: false } bytes)
                AddTo(found, position, new(bytes));
        }
    }

    public void WriteTo(WriteSet writes)
    {
        // A key's row may pass from one case to the next, so all deletions come first.
        var changes = _touched
            .Select(pair =>
                (
                    pair.Key,
                    pair.Value.Now,
                    pair.Value.OldRows,
                    pair.Value.OldQueue,
                    Rows: pair.Value.Now is { } now ? CaseIndex.RowsOf(now) : []
                )
            )
            .ToList();
        foreach (byte[] row in changes.SelectMany(change => change.OldRows.Except(change.Rows, BytesComparer.Instance)))
            writes.Delete(Family.Records, row);
        foreach (var (number, now, oldRows, oldQueue, rows) in changes)
        {
            foreach (byte[] row in rows.Except(oldRows, BytesComparer.Instance))
                writes.Put(Family.Records, row, Keys.Number(number));
            if (now is null)
                writes.Delete(Family.Records, Shelves.Cases.KeyOf(number));
            else
                Shelves.Cases.Put(writes, Shelves.Cases.KeyOf(number), now);
            if (oldQueue is { } left)
                Marks.Open[(int)left]--;
            if (now is { Closed: null })
                Marks.Open[(int)now.Priority]++;
        }

        Shelves.ReviewMarks.Put(writes, Shelves.ReviewMarks.First, Marks);
    }

    private void AddTo(StoredCase found, long position, DecisionRecord decision)
    {
        _heap.Clear();
        found.Add(position, decision, active.Shapes[decision.Shape], _heap);
    }
}

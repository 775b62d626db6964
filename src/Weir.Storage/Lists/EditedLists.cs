using Weir.Language.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Lists;

/// <summary>An entry that was added, changed or removed while serving. It overrides what the pack says, in every version.</summary>
internal sealed record ListEdit(string List, string Key, bool IsRemoved, string? Value, long? Expires, string Author, long Time);

/// <summary>One entry's edit before and after, in force from a block of the log on. Null stands for no edit.</summary>
internal sealed record ListChange(long Number, long Block, string List, string Key, ListEdit? Before, ListEdit? After);

/// <summary>A pack's lists with the edits laid over them. It can be wound back, so that old events meet the lists of their time.</summary>
internal sealed class EditedLists
{
    private readonly Dictionary<string, (PackList Original, PackList Edited)> _lists;
    private readonly Dictionary<(string List, string Key), ListEdit> _edits = [];
    private readonly SortedSet<(long Expires, string List, string Key)> _expiring = new(
        Comparer<(long Expires, string List, string Key)>.Create(
            (a, b) =>
                a.Expires != b.Expires ? a.Expires.CompareTo(b.Expires) : string.CompareOrdinal($"{a.List} {a.Key}", $"{b.List} {b.Key}")
        )
    );

    public EditedLists(Pack pack, IEnumerable<ListEdit> edits)
    {
        _lists = pack.Lists.ToDictionary(list => list.Name, list => (list, list.Copy()));
        Pack = pack with { Lists = [.. pack.Lists.Select(list => _lists[list.Name].Edited)] };
        foreach (var edit in edits)
            Apply(edit.List, edit.Key, edit);
    }

    /// <summary>The pack, reading the edited lists.</summary>
    public Pack Pack { get; }

    public IReadOnlyCollection<ListEdit> Edits => _edits.Values;

    public static byte[] KeyOf(string list, string key) => Shelves.ListEdits.KeyOf($"{list} {key}");

    public PackList? Named(string name) => _lists.TryGetValue(name, out var found) ? found.Edited : null;

    public bool IsInPack(string list, string key) => _lists[list].Original.TryGet(key, out _);

    public ListEdit? EditOf(string list, string key) => _edits.GetValueOrDefault((list, key));

    /// <summary>The edit that is first to expire, if it has.</summary>
    public ListEdit? Expired(long now) =>
        _expiring.Count > 0 && _expiring.Min is var (expires, list, key) && expires <= now ? _edits[(list, key)] : null;

    /// <summary>The first edit that does not fit its list, as a table's value may not once its type has changed.</summary>
    public string? FindMisfit() =>
        Edits
            .Where(edit => !edit.IsRemoved)
            .Select(edit =>
                Named(edit.List)?.Check(edit.Key, edit.Value) is { } problem
                    ? $"the entry \"{edit.Key}\" that was added to a list would be ignored, since {problem}"
                    : null
            )
            .FirstOrDefault(problem => problem is not null);

    public void Apply(string list, string key, ListEdit? edit)
    {
        if (_edits.Remove((list, key), out var old) && old.Expires is { } was)
            _expiring.Remove((was, list, key));
        if (edit is not null)
            _edits[(list, key)] = edit;
        if (edit?.Expires is { } expires)
            _expiring.Add((expires, list, key));
        if (!_lists.TryGetValue(list, out var found))
            return;

        if (edit is { IsRemoved: false } && found.Edited.Check(key, edit.Value) is not null)
            edit = null;
        string? value = edit?.Value;
        if (edit is null ? found.Original.TryGet(key, out value) : !edit.IsRemoved)
            found.Edited.Set(key, value);
        else
            found.Edited.Remove(key);
    }
}

/// <summary>Winds lists back to the start of a stretch of the log, and then forward as its blocks are read.</summary>
internal sealed class ListHistory
{
    private readonly IStore _log;
    private readonly EditedLists _lists;
    private readonly Queue<ListChange> _coming = [];
    private long _nextNumber;

    /// <summary>The lists must be as they stood before the change numbered <paramref name="nextNumber"/>.</summary>
    public ListHistory(IStore log, EditedLists lists, long nextNumber, long firstBlock)
    {
        (_log, _lists, _nextNumber) = (log, lists, nextNumber);
        log.Scan(Family.Records, Shelves.ListChanges.First, Shelves.ListChanges.KeyOf(nextNumber), backwards: true, (_, json) =>
        {
            var change = Shelf<ListChange>.Parse(json);
            if (change.Block <= firstBlock)
                return false;
            lists.Apply(change.List, change.Key, change.Before);
            _nextNumber = change.Number;
            return true;
        });
    }

    /// <summary>Reads the changes that have been synced since the last call.</summary>
    public void ReadAhead()
    {
        foreach (var change in Shelves.ListChanges.Read(_log, Shelves.ListChanges.KeyOf(_nextNumber)))
        {
            _coming.Enqueue(change);
            _nextNumber = change.Number + 1;
        }
    }

    public void AdvanceTo(long block)
    {
        while (_coming.TryPeek(out var change) && change.Block <= block)
            _lists.Apply(change.List, change.Key, _coming.Dequeue().After);
    }
}

using System.Buffers.Binary;
using Weir.Engine.State;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Checkpoints;

/// <summary>The state of features, reports and views in the state store: a row for each key, under its table and key group. Saved rows wait here until they are taken.</summary>
internal sealed class StateRows(IStore store) : IStateBackend
{
    private const int SetBytes = 64 << 10,
        RowHeadBytes = 32;

    private readonly ByteBuffer _key = new(),
        _value = new();
    private List<WriteSet> _saved = [];

    /// <summary>Rows that were read ahead, or are known to be missing, by <see cref="RowKey"/>.</summary>
    public Dictionary<byte[], byte[]?>? Fetched { get; set; }

    public static byte[] FirstKey(int table)
    {
        var key = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(key, table);
        return key;
    }

    public static byte[] RowKey(int table, ReadOnlySpan<byte> key) => [.. FirstKey(table), KeyGroups.Of(key), .. key];

    public static long ExpiryOf(ReadOnlySpan<byte> value) => BinaryPrimitives.ReadInt64LittleEndian(value);

    /// <summary>Deletes the rows of every table but these, and gives the ranges that had any.</summary>
    public static List<(byte[] From, byte[] To)> KeepOnly(IStore store, IEnumerable<int> tables)
    {
        int[] edges = [-1, .. tables.Distinct().Order(), int.MaxValue];
        List<(byte[] From, byte[] To)> used = [];
        foreach (var range in edges.Zip(edges.Skip(1), (kept, next) => (From: FirstKey(kept + 1), To: FirstKey(next))))
        {
            store.Scan(Family.State, range.From, range.To, backwards: false, (_, _) =>
            {
                used.Add(range);
                return false;
            });
        }

        if (used.Count > 0)
            store.Write([.. used.Select(range => new WriteSet().DeleteRange(Family.State, range.From, range.To))]);
        return used;
    }

    public ReadOnlySpan<byte> Load(int table, ReadOnlySpan<byte> key) =>
        (
            Fetched is not null && Fetched.GetAlternateLookup<ReadOnlySpan<byte>>().TryGetValue(KeyOf(table, key), out byte[]? known)
                ? known
                : store.Get(Family.State, KeyOf(table, key))
        )
            is { } value
            ? value.AsSpan(sizeof(long))
            : default;

    public void Save(int table, ReadOnlySpan<byte> key, long expiresAt, ReadOnlySpan<byte> state)
    {
        // Sets of a fixed size, and one of its own for a large row, leave no garbage by growing.
        int bytes = RowHeadBytes + key.Length + state.Length;
        if (_saved.Count == 0 || _saved[^1].Bytes + bytes > SetBytes)
            _saved.Add(new(_saved.Count == 0 ? bytes : Math.Max(bytes, SetBytes)));
        if (state.IsEmpty)
        {
            _saved[^1].Delete(Family.State, KeyOf(table, key));
            return;
        }

        _value.Clear();
        _value.AppendInt64(expiresAt);
        _value.Append(state);
        _saved[^1].Put(Family.State, KeyOf(table, key), _value.Written);
    }

    public void Scan(int table, StateVisitor visit) =>
        store.Scan(Family.State, FirstKey(table), FirstKey(table + 1), backwards: false, (key, value) =>
        {
            if (value.Length > sizeof(long))
                visit(key[(sizeof(int) + 1)..], value[sizeof(long)..]);
            return true;
        });

    public List<WriteSet> TakeSaved()
    {
        (var saved, _saved) = (_saved, []);
        return saved;
    }

    private ReadOnlySpan<byte> KeyOf(int table, ReadOnlySpan<byte> key)
    {
        _key.Clear();
        BinaryPrimitives.WriteInt32BigEndian(_key.GetSpan(sizeof(int)), table);
        _key.Advance(sizeof(int));
        _key.Append(KeyGroups.Of(key));
        _key.Append(key);
        return _key.Written;
    }
}

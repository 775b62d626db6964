using System.Buffers.Binary;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Log;

/// <summary>
/// The positions of <see cref="Term"/>s from one block on, as a row for each bucket. A posting there is its distance from the one before,
/// and its term's hash.
/// </summary>
internal sealed class Postings(long firstBlock)
{
    private readonly (ByteBuffer? Bytes, long Last)[] _rows = new (ByteBuffer?, long)[2 * Terms.BucketsPerKind];

    public long Bytes => _rows.Sum(row => (long)(row.Bytes?.Length ?? 0));

    public static byte[] KeyOf(int bucket, long block) => Keys.Number(block, (byte)(bucket >> 8), (byte)bucket);

    /// <summary>The positions of a term in the row that starts at a block, from the oldest on.</summary>
    public static List<long> PositionsIn(ReadOnlySpan<byte> row, long block, Term term)
    {
        List<long> positions = [];
        long position = LogBlock.Position(block);
        for (var input = new ByteReader(row); !input.AtEnd;)
        {
            position += (long)input.ReadVarint();
            if (BinaryPrimitives.ReadUInt32LittleEndian(input.Read(sizeof(uint))) == term.Hash)
                positions.Add(position);
        }

        return positions;
    }

    public void Add(Term term, long position)
    {
        ref var row = ref _rows[term.Bucket];
        if (row.Bytes is null)
            row = (new(), LogBlock.Position(firstBlock));
        var room = row.Bytes.GetSpan(ByteBuffer.LongestVarintBytes + sizeof(uint));
        int length = ByteBuffer.WriteWideVarint(room, 0, (ulong)(position - row.Last));
        BinaryPrimitives.WriteUInt32LittleEndian(room[length..], term.Hash);
        row.Bytes.Advance(length + sizeof(uint));
        row.Last = position;
    }

    /// <summary>Of the decisions so far. Any thread may then read them, since a row only grows at its end.</summary>
    public Func<List<long>> PositionsOf(Term term)
    {
        var row = _rows[term.Bucket].Bytes?.WrittenMemory ?? default;
        return () => PositionsIn(row.Span, firstBlock, term);
    }

    public void Save(WriteVisitor write)
    {
        foreach (var (bucket, row) in _rows.Index().Where(row => row.Item.Bytes is not null))
            write(WriteKind.Put, Family.Postings, KeyOf(bucket, firstBlock), row.Bytes!.Written);
    }
}

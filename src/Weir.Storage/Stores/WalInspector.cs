using System.Buffers.Binary;
using System.Numerics;

namespace Weir.Storage.Stores;

/// <summary>
/// Tells a torn last write in RocksDB's write-ahead log from damage before it. None of RocksDB's recovery modes does: one
/// drops all that follows any damage, and the other refuses some torn writes and still drops some damage.
/// </summary>
internal static class WalInspector
{
    // A file is blocks of records, each a checksum, a length, a type and its bytes. A write starts with a record of type 1 or 2.
    private const int BlockBytes = 32 << 10,
        HeadBytes = 7;
    private const uint ChecksumMask = 0xA282EAD8;

    /// <exception cref="StorageException">A write that was completed follows the damage.</exception>
    public static bool EndsTorn(string folder)
    {
        string[] files = Directory.Exists(folder)
            ? [.. Directory.GetFiles(folder, "*.log").OrderBy(path => path.Length).ThenBy(path => path, StringComparer.Ordinal)]
            : [];
        string? broken = null;
        foreach (string file in files)
        {
            using var stream = File.OpenRead(file);
            var buffer = new byte[BlockBytes];
            for (int length; (length = stream.ReadAtLeast(buffer, BlockBytes, throwOnEndOfStream: false)) > 0;)
            {
                var block = buffer.AsSpan(0, length);
                int at = 0;
                while (broken is null && RecordLength(block[at..]) is > 0 and var record)
                    at += record;
                // A block ends in zeros only where no record's head would fit.
                if (length - at >= HeadBytes || block[at..].ContainsAnyExcept((byte)0))
                    broken ??= $"{file} at byte {stream.Position - length + at}";
                for (; broken is not null && at <= length - HeadBytes; at++)
                {
                    if (block[at + HeadBytes - 1] is 1 or 2 && RecordLength(block[at..]) > 0)
                    {
                        throw new StorageException(
                            $"the data is damaged in {broken}, and later writes follow, so it is no torn last write; restore a backup"
                        );
                    }
                }
            }
        }

        return broken is not null;
    }

    /// <summary>0 unless a whole record with the right checksum starts here.</summary>
    private static int RecordLength(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeadBytes)
            return 0;
        int length = HeadBytes + BinaryPrimitives.ReadUInt16LittleEndian(bytes[4..]);
        if (length > bytes.Length)
            return 0;
        uint checksum = uint.MaxValue;
        var rest = bytes[(HeadBytes - 1)..length];
        for (; rest.Length >= sizeof(ulong); rest = rest[sizeof(ulong)..])
            checksum = BitOperations.Crc32C(checksum, BinaryPrimitives.ReadUInt64LittleEndian(rest));
        foreach (byte next in rest)
            checksum = BitOperations.Crc32C(checksum, next);
        return BitOperations.RotateRight(~checksum, 15) + ChecksumMask == BinaryPrimitives.ReadUInt32LittleEndian(bytes) ? length : 0;
    }
}

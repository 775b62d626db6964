using System.IO.Compression;
using System.Text;

namespace Weir.Formats.Input;

/// <summary>Turns a file's bytes into UTF-8, by what its first bytes say: gzip, a byte-order mark, or the zeros of UTF-16.</summary>
internal static class TextDecoder
{
    public const int MarkBytes = 4;

    /// <summary>The text, and the offset of its first byte in the file if its bytes are the file's own.</summary>
    public static (Stream Text, long? Offset) Open(string name, PeekedStream file, Encoding? named)
    {
        bool isPacked = file.Start is [0x1F, 0x8B, ..];
        var bytes = isPacked ? new PeekedStream(new GZipStream(file, CompressionMode.Decompress), MarkBytes) : file;
        if (OtherFormat(bytes.Start) is { } format)
            throw new InputException($"{name} is {format}; unpack it first, since Weir unpacks only gzipped text");

        (Encoding? Encoding, int MarkLength) marked = bytes.Start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0] => (new UTF32Encoding(bigEndian: false, false, throwOnInvalidCharacters: true), 4),
            [0, 0, 0xFE, 0xFF] => (new UTF32Encoding(bigEndian: true, false, throwOnInvalidCharacters: true), 4),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0] => (
                new UnicodeEncoding(bigEndian: false, false, throwOnInvalidBytes: true),
                bytes.Start[1] == 0 ? 0 : 2
            ),
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0] => (
                new UnicodeEncoding(bigEndian: true, false, throwOnInvalidBytes: true),
                bytes.Start[0] == 0 ? 0 : 2
            ),
            _ => (named is UTF8Encoding ? null : named, 0),
        };
        bytes.Skip(marked.MarkLength);
        return marked.Encoding is null
            ? (bytes, isPacked ? null : marked.MarkLength)
            : (Encoding.CreateTranscodingStream(bytes, marked.Encoding, new UTF8Encoding(false)), null);
    }

    private static string? OtherFormat(ReadOnlySpan<byte> start) =>
        start switch
        {
            [(byte)'P', (byte)'K', 3, 4] => "a zip archive or an Excel workbook",
            [0xD0, 0xCF, 0x11, 0xE0] => "an Excel workbook",
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1'] => "a Parquet file",
            [0x28, 0xB5, 0x2F, 0xFD] => "compressed with Zstandard",
            [0xFD, (byte)'7', (byte)'z', (byte)'X'] => "compressed with xz",
            [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9'] => "compressed with bzip2",
            _ => null,
        };
}

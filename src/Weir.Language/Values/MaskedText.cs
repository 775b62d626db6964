using System.Buffers;
using System.Text.Unicode;

namespace Weir.Language.Values;

/// <summary>What a masked field holds: 96 bits of a keyed hash in hex, four stars, and the last four characters of a value that has eight.</summary>
internal static class MaskedText
{
    public const int HashBytes = 12;
    private const int ShownChars = 4,
        LongestBytes = 2 * HashBytes + 4 + 4 * ShownChars;
    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdef"u8);

    private static ReadOnlySpan<byte> Stars => "****"u8;

    public static bool IsMasked(ReadOnlySpan<byte> text) =>
        text.Length is >= 2 * HashBytes and <= LongestBytes
        && text[(2 * HashBytes)..].StartsWith(Stars)
        && !text[..(2 * HashBytes)].ContainsAnyExcept(HexDigits)
        && Characters(text[(2 * HashBytes + Stars.Length)..]) <= ShownChars;

    public static void Append(ByteBuffer output, ReadOnlySpan<byte> hash, ReadOnlySpan<byte> clear)
    {
        Convert.TryToHexStringLower(hash[..HashBytes], output.GetSpan(2 * HashBytes), out int written);
        output.Advance(written);
        output.Append(Stars);
        if (Characters(clear) < 2 * ShownChars || !Utf8.IsValid(clear))
            return;
        int start = clear.Length - ShownChars;
        while (Characters(clear[start..]) < ShownChars)
            start--;
        output.Append(clear[start..]);
    }

    private static int Characters(ReadOnlySpan<byte> text)
    {
        int count = 0;
        foreach (byte next in text)
            count += (next & 0xC0) == 0x80 ? 0 : 1;
        return count;
    }
}

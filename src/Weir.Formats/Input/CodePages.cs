using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using UtfUnknown;
using Weir.Language.Values;

namespace Weir.Formats.Input;

/// <summary>Mends the text of a file that is not all UTF-8: one saved in a Windows code page, or one with a few stray bytes.</summary>
internal sealed class CodePages(InputSource source)
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    private Encoding? _guessed;

    /// <summary>Null for a name that is not known.</summary>
    public static Encoding? Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(name.ToUpperInvariant().TrimStart('C', 'P'), CultureInfo.InvariantCulture, out int page) && page > 0
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>The code page is chosen once, from the text <paramref name="around"/> the first that needs one.</summary>
    public byte[] Mend(ReadOnlySpan<byte> text, ReadOnlySpan<byte> around, long line)
    {
        if (Utf8.IsValid(text))
            return text.ToArray();
        var page = _guessed ??= Guess(around);
        source.Warn(
            "encoding",
            $"line {line} is the first that is not UTF-8, and such text is read as {page.WebName}; if letters look wrong, name the code page with --encoding"
        );
        if (page != Western)
            return Encoding.UTF8.GetBytes(page.GetString(text));
        var mended = new ByteBuffer();
        for (int length; !text.IsEmpty; text = text[length..])
        {
            if (Rune.DecodeFromUtf8(text, out _, out length) == OperationStatus.Done)
                mended.Append(text[..length]);
            else
                mended.AppendUtf8(Western.GetString(text[..length]));
        }
        return mended.Written.ToArray();
    }

    /// <summary>A few accents say too little for statistics, so those are taken as Western. Whole words of other letters are not.</summary>
    private static Encoding Guess(ReadOnlySpan<byte> text)
    {
        const int Telling = 200;
        var (words, foreign, inRuns, proper) = (new ByteBuffer(), 0, 0, 0);
        foreach (var range in text.SplitAny(",;\t\"\r\n"u8))
        {
            var cell = text[range];
            if (Utf8.IsValid(cell))
            {
                proper += Ascii.IsValid(cell) ? 0 : 1;
                continue;
            }
            words.Append(cell);
            words.Append((byte)' ');
            for (int at = 0, run = 0; at < cell.Length; at++)
            {
                run = cell[at] < 0x80 ? 0 : run + 1;
                (foreign, inRuns) = (foreign + Math.Min(run, 1), inRuns + (run >= 3 ? 1 : 0));
            }
        }
        if (proper > foreign || 4 * inRuns < foreign && foreign < Telling)
            return Western;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        return CharsetDetector
            .DetectFromBytes(words.Written.ToArray())
            .Details.Where(found => found.Confidence > (4 * inRuns < foreign ? 0.7 : 0.2))
            .Select(found => AsWindows(found.Encoding?.CodePage))
            .FirstOrDefault(page => page is not null)
            ?? Western;
    }

    /// <summary>Related standards differ from Windows's only in signs that files rarely have.</summary>
    private static Encoding? AsWindows(int? page) =>
        page switch
        {
            1252 or 28591 or 28605 => Western,
            28592 => Encoding.GetEncoding(1250),
            10007 => Encoding.GetEncoding(1251),
            28597 => Encoding.GetEncoding(1253),
            28599 => Encoding.GetEncoding(1254),
            28598 => Encoding.GetEncoding(1255),
            51949 => Encoding.GetEncoding(949),
            >= 1250 and <= 1258 or 874 or 932 or 936 or 949 or 950 or 54936 => Encoding.GetEncoding(page.Value),
            _ => null,
        };
}

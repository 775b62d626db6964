using System.Text;
using System.Text.Unicode;
using Weir.Cli.Terminal;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Values;

namespace Weir.Cli.Running;

/// <summary>Keeps each rejected record with its position, text and cause: in a file if there is one, and otherwise on standard error.</summary>
internal sealed class RejectionWriter(InputSet inputs, Stream? file, RunTally tally)
{
    private const int ShownBesideFile = 10,
        ShownChars = 2000,
        FlushBytes = 1 << 20;

    private readonly ByteBuffer _lines = new();

    public long MostShown { get; init; } = file is null ? long.MaxValue : ShownBesideFile;

    /// <summary>Without an <paramref name="error"/> from the engine, the entry has its own.</summary>
    public void Write(InputEntry entry, string? error)
    {
        var (origin, text, unreadable) = entry.Describe();
        Write(origin, text ?? inputs.ReadAgain(origin), error ?? unreadable);
    }

    /// <summary>Only an event that is fed back as the input ends has no <paramref name="origin"/>.</summary>
    public void Write(Origin? origin, byte[] text, string error)
    {
        string name = origin is { } known ? inputs.NameOf(known.File) : "the end of the input",
            decoded = Encoding.UTF8.GetString(text);
        long line = origin?.Line ?? 0;
        if (++tally.Rejected <= MostShown)
        {
            Messages.Note($"{name}:{line}: rejected: {error}");
            if (text.Length > 0)
                Messages.Note($"  {Wording.Shorten(decoded, ShownChars)}");
        }

        if (file is null)
            return;
        _lines.Append(JsonText.Quote(name, "{\"file\":", $",\"line\":{line}"));
        _lines.Append(JsonText.Quote(error, ",\"error\":"));
        if (text.Length > 0)
            _lines.Append(JsonText.Quote(decoded, ",\"text\":"));
        // JSON cannot hold bytes that are not UTF-8, and they must not be lost.
        if (!Utf8.IsValid(text))
            _lines.Append(JsonText.Quote(Convert.ToBase64String(text), ",\"base64\":"));
        _lines.Append("}\n"u8);
        if (_lines.Length > FlushBytes)
            Flush();
    }

    public void Flush()
    {
        if (_lines.Length > 0)
            file?.Write(_lines.Written);
        _lines.Clear();
    }
}

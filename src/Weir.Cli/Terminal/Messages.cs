using Weir.Language.Diagnostics;

namespace Weir.Cli.Terminal;

/// <summary>Lines for people, on standard error. They may quote input, so nothing in them can steer a terminal.</summary>
internal static class Messages
{
    private static readonly Lock Gate = new();

    private static bool ShowsStatus { get; set; }

    public static void Error(string message) => Note($"weir: {message}");

    public static void Note(string line)
    {
        lock (Gate)
        {
            Status(null);
            Write(Wording.Printable(line) + Environment.NewLine);
        }
    }

    /// <summary>Replaces the terminal's last line, until the next message. Null takes it away.</summary>
    public static void Status(string? line)
    {
        lock (Gate)
        {
            if (line is not null || ShowsStatus)
                Write($"\r{line}\e[K");
            ShowsStatus = line is not null;
        }
    }

    /// <summary>Text that is safe to show as it is.</summary>
    public static void Write(string text)
    {
        try
        {
            Console.Error.Write(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to say so, and the decisions matter more than the messages.
        }
    }

    public static void Unexpected(Exception error)
    {
        if (error is OutOfMemoryException)
        {
            Error("out of memory: the pack's features hold more than fits; shorten their windows, or give those without one `expires`");
            return;
        }

        Error(
            $"internal error: {error.Message} ({error.GetType().Name}). This is a fault in Weir; WEIR_DEBUG=1 shows the details for a report"
        );
        if (Environment.GetEnvironmentVariable("WEIR_DEBUG") == "1")
            Console.Error.WriteLine(error);
    }
}

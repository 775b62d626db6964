using System.Runtime.InteropServices;
using Spectre.Console;

namespace Weir.Cli.Terminal;

/// <summary>What the standard streams are connected to.</summary>
internal static class Screen
{
    private const int BrokenPipeSignal = 13,
        WidthWithoutTerminal = 160;

    public static bool ShowsProgress => !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    public static IAnsiConsole On(TextWriter writer, bool isRedirected)
    {
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = isRedirected ? AnsiSupport.No : AnsiSupport.Detect,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        if (isRedirected)
            console.Profile.Width = WidthWithoutTerminal;
        return console;
    }

    /// <summary>.NET ignores a closed pipe, so <c>weir run … | head</c> would decide the whole file for nobody.</summary>
    public static void EndWhenReaderLeaves()
    {
        if (!OperatingSystem.IsWindows())
            Signal(BrokenPipeSignal, 0);
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint Signal(int signal, nint handler);
}

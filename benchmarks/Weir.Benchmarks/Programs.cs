using System.Diagnostics;

namespace Weir.Benchmarks;

/// <summary>The published programs that run.sh leaves beside this one, and ways to run them.</summary>
internal static class Programs
{
    public const string VelocityPack = "benchmarks/velocity.yaml";

    /// <summary>What the image sets for a server, and what every .NET peer has by default.</summary>
    public static (string Name, string Value) Serving => ("DOTNET_TieredPGO", "1");

    public static string Weir { get; } = Path.GetFullPath("../Weir.Cli/weir", AppContext.BaseDirectory);
    public static string Peers { get; } = Path.GetFullPath("../Peers/Peers", AppContext.BaseDirectory);
    public static string Handwritten { get; } = Path.GetFullPath("../Handwritten/Handwritten", AppContext.BaseDirectory);

    /// <summary>The output is thrown away by the kernel, so no reader competes for a core.</summary>
    public static Process Start(string[] command) => Process.Start("sh", ["-c", "exec \"$@\" >/dev/null 2>&1", "sh", .. command]);

    /// <summary>The seconds from start to exit.</summary>
    public static double Time(params string[] command)
    {
        long started = Stopwatch.GetTimestamp();
        using var process = Start(command);
        Finish(process, command);
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    public static IEnumerable<string> Lines(params string[] command)
    {
        using var process = Process.Start(
            new ProcessStartInfo("sh", ["-c", "exec \"$@\" 2>/dev/null", "sh", .. command]) { RedirectStandardOutput = true }
        )!;
        while (process.StandardOutput.ReadLine() is { } line)
            yield return line;
        Finish(process, command);
    }

    /// <summary>As <see cref="Time"/>, with the most memory that the process has held, as last seen before its exit.</summary>
    public static (double Seconds, long PeakBytes) TimeAndMemory(params string[] command)
    {
        long started = Stopwatch.GetTimestamp(),
            peak = 0;
        using var process = Start(command);
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It has just ended.
            }
        }
        Finish(process, command);
        return (Stopwatch.GetElapsedTime(started).TotalSeconds, peak);
    }

    public static double Median(IEnumerable<double> values) => values.Order().ToList() is var sorted ? sorted[sorted.Count / 2] : 0;

    private static void Finish(Process process, string[] command)
    {
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"`{string.Join(' ', command)}` ended with status {process.ExitCode}");
    }
}

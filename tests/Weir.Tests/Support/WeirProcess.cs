using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Weir.Tests.Support;

internal sealed record Finished(int Status, string Output, string Errors)
{
    public List<JsonNode> Lines => JsonLines.Parse(Output);
}

/// <summary>Runs the real <c>weir</c> program.</summary>
internal static class WeirProcess
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <summary>test.sh names the installed tool, which is what users run, and starts in half the time.</summary>
    public static string Program =>
        Path.Combine(
            Environment.GetEnvironmentVariable("WEIR_TEST_PROGRAM") ?? AppContext.BaseDirectory,
            OperatingSystem.IsWindows() ? "weir.exe" : "weir"
        );

    public static Process Start(
        string folder,
        IEnumerable<string> arguments,
        Dictionary<string, string>? variables = null,
        string? program = null
    )
    {
        Assert.False(Loop.IsQuick, "this test starts a process, so mark it [StartsProcess], or take its [Quick] away");
        var start = new ProcessStartInfo(program ?? Program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        // A server inside the tests' process sets this. A cluster's node that inherited it would block its only socket thread.
        start.Environment.Remove("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS");
        foreach (var (name, value) in variables ?? [])
            start.Environment[name] = value;
        return Process.Start(start)!;
    }

    /// <summary>Runs another program, which must succeed, and gives its output.</summary>
    public static string Tool(string program, IEnumerable<string> arguments, string input = "")
    {
        var run = Finish(Start(Path.GetTempPath(), arguments, program: program), input);
        Assert.True(run.Status == 0, $"{program}: {run.Errors}{run.Output}");
        return run.Output;
    }

    /// <summary>The arguments are split at spaces.</summary>
    public static Finished Run(string folder, string arguments, string input = "", Dictionary<string, string>? variables = null) =>
        Finish(Start(folder, arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries), variables), input);

    public static Finished Finish(Process process, string input = "")
    {
        using (process)
        {
            Task<string> output = ReadAll(process.StandardOutput),
                errors = ReadAll(process.StandardError);
            process.StandardInput.Write(input);
            process.StandardInput.Close();
            if (!process.WaitForExit(Patience))
                process.Kill(entireProcessTree: true);
            Assert.DoesNotMatch("internal error|Unhandled exception|\n   at ", errors.Result);
            return new(process.ExitCode, output.Result, errors.Result);
        }
    }

    // On threads of their own, since tests that wait for a process would otherwise starve the pool.
    private static Task<string> ReadAll(StreamReader reader) =>
        Task.Factory.StartNew(reader.ReadToEnd, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}

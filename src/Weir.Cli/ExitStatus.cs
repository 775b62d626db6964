namespace Weir.Cli;

internal static class ExitStatus
{
    public const int Done = 0;
    public const int Failed = 1;

    /// <summary>Also for a pack with errors.</summary>
    public const int WrongUsage = 2;

    public const int SomeRejected = 3;
}

/// <summary>The command line asks for something that cannot be done.</summary>
internal sealed class UsageException(string message) : Exception(message);

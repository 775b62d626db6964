using Microsoft.Extensions.Logging;
using Weir.Storage.Hosting;

namespace Weir.Server.Operations;

/// <summary>Every line that Weir logs. None takes a key or a header, and only an output with <c>log</c> shows an event's values.</summary>
internal static partial class ServerLog
{
    public static void Trouble(ILogger log, Exception? trouble, bool isStopped)
    {
        // A fault of the disk is explained by its message. Anything else is a fault in Weir, and needs its trace.
        var unexpected = trouble is IOException or UnavailableException ? null : trouble;
        if (trouble is null)
            Recovered(log);
        else if (isStopped)
            Stopped(log, unexpected, trouble.Message);
        else
            ChoreFailed(log, unexpected, trouble.Message);
    }

    public static void RequestFailed(ILogger log, Exception error) =>
        RequestFailed(log, error is IOException ? null : error, error.Message);

    [LoggerMessage(1, LogLevel.Information, "Serving {Pack} on {Urls}, with its data in {Folder}")]
    public static partial void Serving(ILogger log, string pack, string urls, string? folder);

    [LoggerMessage(2, LogLevel.Information, "Stopped after a last checkpoint")]
    public static partial void ShutDown(ILogger log);

    [LoggerMessage(3, LogLevel.Information, "{Pack} is in force as version {Version}, by {Author}")]
    public static partial void PackChanged(ILogger log, string pack, int version, string author);

    [LoggerMessage(4, LogLevel.Error, "The new pack was refused, and {Pack} goes on serving: {Cause}")]
    public static partial void PackRefused(ILogger log, string pack, string cause);

    [LoggerMessage(5, LogLevel.Warning, "The change was forced: {Gap}")]
    public static partial void HistoryLost(ILogger log, string gap);

    [LoggerMessage(6, LogLevel.Warning, "{NewPack} is being filled from the log, and {Pack} serves until that is done")]
    public static partial void StillFilling(ILogger log, string newPack, string pack);

    [LoggerMessage(
        7,
        LogLevel.Warning,
        "{Pack} stays in force, since it is {StartPack} with changes made over the API, and the command line has not changed"
    )]
    public static partial void KeepsLaterPack(ILogger log, string pack, string startPack);

    [LoggerMessage(
        8,
        LogLevel.Warning,
        "--retain is {Retain}, but the log is kept for the pack's `remember` of {Remember}, so that retries are still known"
    )]
    public static partial void RetainsForRemember(ILogger log, string retain, string remember);

    [LoggerMessage(13, LogLevel.Warning, "{Output} {Id}: {Document}")]
    public static partial void Output(ILogger log, string output, string id, string document);

    [LoggerMessage(14, LogLevel.Error, "Cases and tallies could not be brought up to date: {Cause}")]
    public static partial void ReviewFailed(ILogger log, Exception? unexpected, string cause);

    [LoggerMessage(15, LogLevel.Warning, "A sign-in with the provider failed: {Cause}")]
    public static partial void ProviderFailed(ILogger log, string cause);

    [LoggerMessage(16, LogLevel.Warning, "In the built-in pack's new version, {Gap}")]
    public static partial void UpgradeLacksHistory(ILogger log, string gap);

    [LoggerMessage(
        17,
        LogLevel.Warning,
        "{Pack} stays in force, since it was edited over the API and the built-in {NewPack} would undo that; "
            + "to take the new version, restart once with --force and make the edits again"
    )]
    public static partial void DeclinesUpgrade(ILogger log, string pack, string newPack);

    [LoggerMessage(
        19,
        LogLevel.Warning,
        "The command line has changed, so its pack has undone what was changed over the API: {Changes}; "
            + "set that again, or go back with POST /v1/pack/versions/{Version}/restore"
    )]
    public static partial void UndoesApiChanges(ILogger log, string changes, int version);

    [LoggerMessage(18, LogLevel.Warning, "{Notice}")]
    public static partial void LateEventsLeftOut(ILogger log, string notice);

    [LoggerMessage(9, LogLevel.Critical, "No event is acknowledged until this is mended: {Cause}")]
    private static partial void Stopped(ILogger log, Exception? unexpected, string cause);

    [LoggerMessage(10, LogLevel.Information, "The data has been recovered, and events are decided again")]
    private static partial void Recovered(ILogger log);

    [LoggerMessage(11, LogLevel.Error, "Old data could not be removed: {Cause}")]
    private static partial void ChoreFailed(ILogger log, Exception? unexpected, string cause);

    [LoggerMessage(12, LogLevel.Error, "A request failed: {Cause}")]
    private static partial void RequestFailed(ILogger log, Exception? unexpected, string cause);
}

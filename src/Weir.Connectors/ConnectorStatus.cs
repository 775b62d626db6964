using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Weir.Language.Diagnostics;

namespace Weir.Connectors;

internal sealed record PartitionLag(string Topic, int Partition, long Records);

internal sealed record Trouble(string Cause, DateTimeOffset Since);

/// <summary>How one connector is doing, for the API, the metrics and the log. Any thread may use it.</summary>
internal sealed partial class ConnectorStatus(string name, string type, bool isSource)
{
    private const int KeptWarnings = 20,
        CauseChars = 1000;

    private readonly ConcurrentQueue<string> _warnings = [];
    private readonly ConcurrentDictionary<string, string> _notes = [];
    private long _records,
        _errors,
        _setAside,
        _gaps;

    public string Name => name;
    public string Type => type;
    public bool IsSource { get; } = isSource;
    public ILogger Log { get; set; } = NullLogger.Instance;

    /// <summary>What is failing now, by the part that it stops: a sink's stream, or nothing for the whole.</summary>
    public ConcurrentDictionary<string, Trouble> Troubles { get; } = new();

    public IReadOnlyList<string> Warnings => [.. _warnings, .. _notes.Values];
    public long Records => Interlocked.Read(ref _records);
    public long Errors => Interlocked.Read(ref _errors);
    public long SetAside => Interlocked.Read(ref _setAside);
    public long Gaps => Interlocked.Read(ref _gaps);

    /// <summary>A source has one until it knows better.</summary>
    public bool HasBacklog { get; set; } = isSource;

    public IReadOnlyList<PartitionLag> Partitions { get; set; } = [];
    public long? LagBytes { get; set; }

    /// <summary>For each of a sink's streams, the wall clock of its oldest document that waits, or null.</summary>
    public ConcurrentDictionary<string, long?> WaitingSince { get; } = new();

    public double? LastWriteSeconds { get; private set; }
    public Action<double>? Timed { get; set; }

    /// <summary>A library's message, which may wrap the real cause or go on for pages.</summary>
    public static string CauseOf(Exception error) =>
        Wording.Shorten(
            error is ConnectorException
            || error.GetBaseException() is var root && error.Message.Contains(root.Message, StringComparison.Ordinal)
                ? error.Message
                : $"{error.Message.TrimEnd('.')}: {error.GetBaseException().Message}",
            CauseChars
        );

    public void Count(long records) => Interlocked.Add(ref _records, records);

    public void Wrote(int records, TimeSpan took)
    {
        Count(records);
        LastWriteSeconds = took.TotalSeconds;
        Timed?.Invoke(took.TotalSeconds);
    }

    public void Works(string part = "")
    {
        if (!Troubles.IsEmpty && Troubles.TryRemove(part, out _))
            Recovered(Log, $"{name} {part}".Trim());
    }

    public void Fails(string cause, string part = "")
    {
        Interlocked.Increment(ref _errors);
        var before = Troubles.GetValueOrDefault(part);
        Troubles[part] = new(cause, before?.Since ?? DateTimeOffset.UtcNow);
        if (before?.Cause != cause)
            Failing(Log, $"{name} {part}".Trim(), Wording.Printable(cause));
    }

    /// <summary>Each is logged once.</summary>
    public void Warn(string warning)
    {
        if (_warnings.Contains(warning))
            return;
        _warnings.Enqueue(warning);
        if (_warnings.Count > KeptWarnings)
            _warnings.TryDequeue(out _);
        Warned(Log, name, warning);
    }

    /// <summary>A warning that stands only until the next about its subject. Null takes it back.</summary>
    public void Note(string subject, string? warning)
    {
        if (warning is null)
            _notes.TryRemove(subject, out _);
        else if (_notes.GetValueOrDefault(subject) != warning)
            Warned(Log, name, _notes[subject] = warning);
    }

    public void LostRecords(string what)
    {
        Interlocked.Increment(ref _gaps);
        Warn(what);
    }

    public void Refused(string stream, string id, string cause)
    {
        Interlocked.Increment(ref _setAside);
        Refusal(Log, name, stream, Wording.Printable(id), Wording.Printable(cause));
    }

    [LoggerMessage(20, LogLevel.Error, "The connector {Connector} is failing, and will be retried: {Cause}")]
    private static partial void Failing(ILogger log, string connector, string cause);

    [LoggerMessage(21, LogLevel.Information, "The connector {Connector} works again")]
    private static partial void Recovered(ILogger log, string connector);

    [LoggerMessage(22, LogLevel.Warning, "{Connector}: {Warning}")]
    private static partial void Warned(ILogger log, string connector, string warning);

    [LoggerMessage(23, LogLevel.Error, "{Connector} refused {Id} of {Stream}, which is set aside: {Cause}")]
    private static partial void Refusal(ILogger log, string connector, string stream, string id, string cause);
}

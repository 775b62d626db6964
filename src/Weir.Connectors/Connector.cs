using Weir.Language.Packs;
using Weir.Storage.Hosting;

namespace Weir.Connectors;

/// <summary>A connector cannot work now. The message names the cause and, where one is known, the fix.</summary>
internal sealed class ConnectorException(string message, Exception? cause = null) : IOException(message, cause)
{
    /// <summary>How long the other side has asked to be left alone.</summary>
    public TimeSpan RetryAfter { get; init; }
}

/// <summary>A source or a sink. It connects only once it is run or checked.</summary>
internal abstract class Connector(ConnectorStatus status) : IDisposable
{
    public ConnectorStatus Status { get; } = status;

    /// <summary>Tries the connection and changes nothing. It says what it found, or throws what is wrong.</summary>
    public abstract Task<string> Check(Pack pack, CancellationToken stop);

    /// <summary>Called before any new event is decided.</summary>
    public virtual Task Prepare(Node node) => Task.CompletedTask;

    /// <summary>Works, through any outage, until it is stopped.</summary>
    public abstract Task Run(Node node, CancellationToken stop);

    public void Dispose() => Close();

    protected virtual void Close() { }
}

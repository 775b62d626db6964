using Weir.Cluster.Keeping;

namespace Weir.Cluster.Front;

/// <summary>This end of one of the keeper's <see cref="Tunnels"/>.</summary>
internal sealed class TunnelStream(IKeeper keeper, Guid id) : Stream
{
    private ReadOnlyMemory<byte> _received;

    public override bool CanRead => true;
    public override bool CanWrite => true;
    public override bool CanSeek => false;
    public override long Length => throw new NotSupportedException();
    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public static async Task<TunnelStream> Open(IKeeper keeper)
    {
        var id = Guid.NewGuid();
        await keeper.Connect(id);
        return new(keeper, id);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        for (byte[]? bytes = null; _received.IsEmpty && bytes is null; _received = bytes)
        {
            var receiving = keeper.Receive(id);
            await AsStream(receiving, cancellationToken);
            bytes = (await receiving).Value;
        }
        int count = Math.Min(buffer.Length, _received.Length);
        _received[..count].CopyTo(buffer);
        _received = _received[count..];
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(AsStream(keeper.Send(id, new(buffer.ToArray())), cancellationToken));

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            Task.Run(() => keeper.Disconnect(id)).Ignore();
        base.Dispose(disposing);
    }

    /// <summary>The HTTP client drops a pooled connection only for the failure that a socket would have.</summary>
    private static async Task AsStream(Task call, CancellationToken cancel)
    {
        try
        {
            await call.WaitAsync(cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            throw new IOException("the connection to the keeper has ended", error);
        }
    }
}

namespace Weir.Formats.Input;

/// <summary>Looks at the first bytes of a stream that may not be able to go back, and then gives them out again.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream _inner;
    private Memory<byte> _start;

    public PeekedStream(Stream inner, int count)
    {
        _inner = inner;
        _start = new byte[count];
        _start = _start[..inner.ReadAtLeast(_start.Span, count, throwOnEndOfStream: false)];
    }

    public ReadOnlySpan<byte> Start => _start.Span;

    /// <summary>The bytes given out so far. Another thread may read it, to show progress.</summary>
    public long BytesRead { get; private set; }

    public void Skip(int count) => _start = _start[count..];

    public override int Read(Span<byte> buffer)
    {
        int count = _start.IsEmpty ? _inner.Read(buffer) : Math.Min(_start.Length, buffer.Length);
        if (!_start.IsEmpty)
        {
            Start[..count].CopyTo(buffer);
            Skip(count);
        }

        BytesRead += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _inner.Dispose();
        base.Dispose(disposing);
    }
}

using Weir.Formats.Input;
using Weir.Language.Values;

namespace Weir.Formats.Tables;

/// <summary>A stream of what some other format's reader makes, a piece at a time. A piece is valid until the next.</summary>
internal sealed class ChunkStream(IEnumerable<ByteBuffer> chunks, string format) : ForwardStream
{
    private readonly IEnumerator<ByteBuffer> _chunks = chunks.GetEnumerator();
    private ReadOnlyMemory<byte> _left;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            while (_left.IsEmpty && _chunks.MoveNext())
                _left = _chunks.Current.WrittenMemory;
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // On a damaged file these libraries throw whatever their code runs into.
            throw new IOException($"it is not {format} that can be read: {error.GetBaseException().Message}", error);
        }
        int count = Math.Min(buffer.Length, _left.Length);
        _left.Span[..count].CopyTo(buffer);
        _left = _left[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _chunks.Dispose();
        base.Dispose(disposing);
    }
}

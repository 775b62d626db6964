using Microsoft.Win32.SafeHandles;
using Weir.Language.Values;

namespace Weir.Storage.Scratch;

/// <summary>A private temporary file that is only appended to. It is gone when the process is, however that ends.</summary>
internal sealed class ScratchFile : IDisposable
{
    private FileStream? _file;
    private Task _writing = Task.CompletedTask;
    private ByteBuffer _behind = new(0);

    public long Length { get; private set; }

    private SafeFileHandle Handle => (_file ??= Create()).SafeFileHandle;

    public void Append(ReadOnlySpan<byte> bytes)
    {
        Finish();
        _behind = new(0);
        Write(bytes, Length);
        Length += bytes.Length;
    }

    /// <summary>Writes a buffer on another thread, and gives an empty one in exchange. A failure is thrown by a later call.</summary>
    public ByteBuffer AppendBehind(ByteBuffer full)
    {
        Finish();
        var (empty, offset) = (_behind, Length);
        (_behind, Length) = (full, Length + full.Length);
        _writing = Task.Run(() => Write(full.Written, offset));
        empty.Clear();
        return empty;
    }

    private void Finish() => _writing.GetAwaiter().GetResult();

    private void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        try
        {
            RandomAccess.Write(Handle, bytes, offset);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new IOException(
                $"cannot write a temporary file in {Path.GetTempPath()} ({error.Message}); set TMPDIR to a folder with room",
                error
            );
        }
    }

    public void Read(long offset, Span<byte> bytes)
    {
        Finish();
        while (!bytes.IsEmpty)
        {
            int read = RandomAccess.Read(Handle, bytes, offset);
            if (read == 0)
                throw new IOException($"a temporary file in {Path.GetTempPath()} is shorter than what was written to it");
            bytes = bytes[read..];
            offset += read;
        }
    }

    public void Dispose()
    {
        Task.WaitAny(_writing);
        _file?.Dispose();
    }

    private static FileStream Create()
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            0,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
        return file;
    }
}

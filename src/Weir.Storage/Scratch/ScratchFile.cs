using Microsoft.Win32.SafeHandles;

namespace Weir.Storage.Scratch;

/// <summary>A private temporary file that is only appended to. It is gone when the process is, however that ends.</summary>
internal sealed class ScratchFile : IDisposable
{
    private FileStream? _file;

    public long Length { get; private set; }

    private SafeFileHandle Handle => (_file ??= Create()).SafeFileHandle;

    public void Append(ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(Handle, bytes, Length);
            Length += bytes.Length;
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
        while (!bytes.IsEmpty)
        {
            int read = RandomAccess.Read(Handle, bytes, offset);
            if (read == 0)
                throw new IOException($"a temporary file in {Path.GetTempPath()} is shorter than what was written to it");
            bytes = bytes[read..];
            offset += read;
        }
    }

    public void Dispose() => _file?.Dispose();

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

using System.Runtime.InteropServices;

namespace Weir.Cli.Serving;

/// <summary>Keeps glibc from holding on to the large buffers that RocksDB frees, which it otherwise does for each thread.</summary>
internal static class NativeHeap
{
    private const int MmapThreshold = -3,
        ArenaMax = -8,
        LargeBytes = 256 << 10,
        Arenas = 2;

    /// <summary>False where the C library is another, which needs none of this.</summary>
    public static bool TryTune() =>
        OperatingSystem.IsLinux()
        && NativeLibrary.TryLoad("libc.so.6", out nint library)
        && NativeLibrary.TryGetExport(library, "mallopt", out _)
        && SetOption(MmapThreshold, LargeBytes) + SetOption(ArenaMax, Arenas) == 2;

    [DllImport("libc.so.6", EntryPoint = "mallopt")]
    private static extern int SetOption(int option, int value);
}

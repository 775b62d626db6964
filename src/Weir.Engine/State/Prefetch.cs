using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Weir.Engine.State;

/// <summary>Asks for memory that will soon be read. Unlike a read it does not wait, so many can be on their way at once.</summary>
internal static class Prefetch
{
    // The instruction never faults, so it does no harm if the collector moves the place meanwhile.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void At<T>(ref T place)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(Unsafe.AsPointer(ref place));
        else
            Volatile.Read(ref Unsafe.As<T, byte>(ref place));
    }
}

using System.Runtime.CompilerServices;
using Weir.Engine.State;

namespace Weir.Storage;

/// <summary>
/// Says that a hash was certainly not added, or that it probably was. All of a hash's bits fall in one word, so a question
/// costs one memory access. At two bytes an entry, about one in 150 others passes.
/// </summary>
internal sealed class BloomFilter(ulong[] words)
{
    private const int EntriesPerWord = 4;

    public ulong[] Words { get; } = words;

    public static BloomFilter For(int entries) => new(new ulong[entries / EntriesPerWord + 1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(uint hash) => WordOf(hash) |= BitsOf(hash);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHold(uint hash) => (~WordOf(hash) & BitsOf(hash)) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(uint hash) => Prefetch.At(ref WordOf(hash));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong BitsOf(uint hash)
    {
        ulong mixed = hash * 0x9E3779B97F4A7C15;
        return 1UL << (int)(mixed >> 58)
            | 1UL << (int)(mixed >> 52)
            | 1UL << (int)(mixed >> 46)
            | 1UL << (int)(mixed >> 40)
            | 1UL << (int)(mixed >> 34);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong WordOf(uint hash) => ref Words[(ulong)hash * (ulong)Words.Length >> 32];
}

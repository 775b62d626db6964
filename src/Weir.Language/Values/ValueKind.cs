namespace Weir.Language.Values;

/// <summary>How a <see cref="Value"/> is held. The numbers are stored, so they never change.</summary>
internal enum ValueKind : byte
{
    Null = 0,
    Bool = 1,
    Int = 2,
    Decimal = 3,
    Float = 4,
    Time = 5,
    Duration = 6,

    /// <summary>Bytes in a <see cref="TextHeap"/>, valid until that is cleared.</summary>
    HeapText = 7,
    HeapList = 8,

    /// <summary>Bytes owned by the engine's state. These never reach an expression.</summary>
    PooledText = 9,
    PooledList = 10,

    /// <summary>Up to 15 bytes inside the value itself. The tag is this number plus the length.</summary>
    ShortText = 16,
}

using Weir.Language.Values;

namespace Weir.Language.Packs;

internal enum Protection
{
    None,

    /// <summary>Dropped as the record is read.</summary>
    Secret,

    /// <summary>Replaced by a <see cref="MaskedText"/> as the record is read.</summary>
    Masked,
}

/// <summary>A declared field, and how to find and read it in a record.</summary>
internal sealed record Field(string Name, DataType Type, bool IsOptional, FieldSource From)
{
    public TimeFormat? TimeFormat { get; init; }

    /// <summary>Nanoseconds in one unit of an epoch number; null to tell the unit from the number's size.</summary>
    public long? UnitNanos { get; init; }

    /// <summary>The declared decimal mark. With one, the other of point and comma may group thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The places of a decimal that arrives as base64 bytes.</summary>
    public int? Scale { get; init; }

    /// <summary>A value that cannot be read is null, and rejects nothing.</summary>
    public bool IsLenient { get; init; }

    public Protection Protection { get; init; }
}

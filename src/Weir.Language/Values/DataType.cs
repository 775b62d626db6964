namespace Weir.Language.Values;

/// <summary>The type of an expression. The numbers are in order of widening.</summary>
internal enum DataType : byte
{
    /// <summary>The literal <c>null</c>, which fits any type.</summary>
    Null,
    Bool,
    Int,
    Decimal,
    Float,
    Time,
    Duration,
    Text,
    List,

    /// <summary>JSON, held as text: a record, a map or a collection. Only reports, outputs and views have any.</summary>
    Document,

    /// <summary>An expression whose error has been reported. It fits anything, so that one mistake gives one message.</summary>
    Error,
}

internal static class DataTypes
{
    public static bool IsNumber(this DataType type) => type is DataType.Int or DataType.Decimal or DataType.Float;

    public static string Name(this DataType type) => type.ToString().ToLowerInvariant();

    /// <summary>The type that can hold values of both, if there is one.</summary>
    public static DataType? Common(DataType left, DataType right)
    {
        if (left == DataType.Error || right == DataType.Error)
            return DataType.Error;
        if (left == right || right == DataType.Null)
            return left;
        if (left == DataType.Null)
            return right;
        if (left.IsNumber() && right.IsNumber())
            return left > right ? left : right;
        return null;
    }
}

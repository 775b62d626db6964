using Weir.Language.Values;

namespace Weir.Language.Compilation;

/// <summary>The functions on numbers. No argument is null by the time these run.</summary>
internal static class MathFunctions
{
    private const double EarthRadiusKm = 6371;

    // Beyond these a decimal cannot hold a float's digits.
    private const double SmallestAsDecimal = 1e-11,
        LargestAsDecimal = 1e17;

    public static Value Abs(Value value) =>
        (value.Kind == ValueKind.Decimal ? value.IsNegativeDecimal : value.Long < 0) ? Arithmetic.Negate(value) : value;

    /// <summary>Keeps the number's type. Negative places round to tens, hundreds and so on.</summary>
    public static Value Round(Value number, long places, MidpointRounding mode)
    {
        int digits = (int)Math.Clamp(places, -NumberText.MaxScale, NumberText.MaxScale);
        if (number.Kind == ValueKind.Decimal)
            return Value.Of(Round(number.Decimal, digits, mode));
        if (number.Kind == ValueKind.Int)
            return Value.Of((long)Round(number.Long, digits, mode));
        if (digits == 0)
            return Value.Of(Math.Round(number.Float, mode));
        if (Math.Abs(number.Float) is < SmallestAsDecimal or > LargestAsDecimal)
        {
            return Value.Of(Math.Round(number.Float * Math.Pow(10, digits), mode) / Math.Pow(10, digits)) is { IsNull: false } rounded
                ? rounded
                : number;
        }

        // The float 1.005 is a little below 1.005, but people expect the digits that they see to be rounded.
        var shown = new ByteBuffer(64);
        ValueText.AppendNumber(shown, number);
        NumberText.ParseDecimal(shown.Written, out var exact);
        return Value.Of((double)Round(exact.Decimal, digits, mode));
    }

    /// <summary>The great-circle distance by the haversine formula.</summary>
    public static Value Kilometres(double latitude1, double longitude1, double latitude2, double longitude2)
    {
        static double Haversine(double degrees) => Math.Pow(Math.Sin(double.DegreesToRadians(degrees) / 2), 2);

        double narrowing = Math.Cos(double.DegreesToRadians(latitude1)) * Math.Cos(double.DegreesToRadians(latitude2));
        double chord = Haversine(latitude2 - latitude1) + narrowing * Haversine(longitude2 - longitude1);
        return Value.Of(2 * EarthRadiusKm * Math.Asin(Math.Sqrt(Math.Clamp(chord, 0, 1))));
    }

    private static decimal Round(decimal number, int digits, MidpointRounding mode)
    {
        if (digits >= 0)
            return decimal.Round(number, digits, mode);
        decimal unit = 1;
        for (; digits < 0; digits++)
            unit *= 10;
        return decimal.Round(number / unit, mode) * unit;
    }
}

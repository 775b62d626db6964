using System.Globalization;
using System.Numerics;

namespace Weir.Tests.Engine;

/// <summary>An exact fraction, so that the model has no rounding of its own.</summary>
internal readonly record struct Ratio(BigInteger Top, BigInteger Bottom) : IComparable<Ratio>
{
    public static Ratio Of(long whole) => new(whole, 1);

    public static Ratio Of(double number)
    {
        if (number == 0)
            return Of(0L);
        int exponent = Math.ILogB(number) - 52;
        var whole = new BigInteger(Math.ScaleB(number, -exponent));
        return exponent >= 0 ? new(whole << exponent, 1) : Reduce(whole, BigInteger.One << -exponent);
    }

    public static Ratio Parse(string text)
    {
        string[] parts = text.Split('E', 'e');
        int point = parts[0].IndexOf('.', StringComparison.Ordinal);
        int exponent =
            (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0) - (point < 0 ? 0 : parts[0].Length - point - 1);
        var digits = BigInteger.Parse(parts[0].Replace(".", "", StringComparison.Ordinal), CultureInfo.InvariantCulture);
        return exponent >= 0 ? new(digits * BigInteger.Pow(10, exponent), 1) : Reduce(digits, BigInteger.Pow(10, -exponent));
    }

    public static Ratio operator +(Ratio a, Ratio b) => Reduce(a.Top * b.Bottom + b.Top * a.Bottom, a.Bottom * b.Bottom);

    public static Ratio operator -(Ratio a, Ratio b) => a + b with { Top = -b.Top };

    public static Ratio operator *(Ratio a, Ratio b) => Reduce(a.Top * b.Top, a.Bottom * b.Bottom);

    public static Ratio operator /(Ratio a, long b) => Reduce(a.Top, a.Bottom * b);

    /// <summary>Those with one denominator are added first, since reducing is what takes time.</summary>
    public static Ratio Sum(IEnumerable<Ratio> terms) =>
        terms
            .AggregateBy(term => term.Bottom, BigInteger.Zero, (top, term) => top + term.Top)
            .Aggregate(Of(0L), (sum, part) => sum + new Ratio(part.Value, part.Key));

    public Ratio Squared() => new Ratio(Top * Top, Bottom * Bottom);

    public Ratio Abs() => this with { Top = BigInteger.Abs(Top) };

    public int CompareTo(Ratio other) => (Top * other.Bottom).CompareTo(other.Top * Bottom);

    public override string ToString() =>
        (Top.Sign * Math.Exp(BigInteger.Log(BigInteger.Abs(Top)) - BigInteger.Log(Bottom))).ToString("G14", CultureInfo.InvariantCulture);

    private static Ratio Reduce(BigInteger top, BigInteger bottom)
    {
        var divisor = BigInteger.GreatestCommonDivisor(top, bottom);
        return new(top / divisor, bottom / divisor);
    }
}

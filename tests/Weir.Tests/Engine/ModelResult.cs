using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json.Nodes;

namespace Weir.Tests.Engine;

/// <summary>Works an aggregation out from the values in its window, in exact fractions, and compares the engine's result with it.</summary>
internal static class ModelResult
{
    private static readonly Ratio Zero = Ratio.Of(0L),
        Share = Ratio.Parse("0.3");

    // Each value is in hundreds of windows, and parsing it for every one would take most of the tests' time.
    private static readonly ConcurrentDictionary<(string Text, bool IsFloat), Ratio> Parsed = [];

    /// <summary>Null if they agree, and otherwise what was expected.</summary>
    public static string? Check(ModelFeature feature, List<RescanModel.Row>? rows, string? own, JsonNode? got)
    {
        string? Same(object? wanted) =>
            Convert.ToString(wanted ?? "null", CultureInfo.InvariantCulture) is var text && text == (got?.ToString() ?? "null")
                ? null
                : text;

        if (rows is null)
            return Same(null);
        if (feature.Function == "count")
            return Same(rows.Count);
        if (feature.Field == "word")
        {
            var words = rows.ConvertAll(row => row.Value);
            return Same(
                feature.Function switch
                {
                    "distinct" => words.Distinct().Count(),
                    "seen" => words.Contains(own!) ? "true" : "false",
                    "first" => words.FirstOrDefault(),
                    "last" => words.LastOrDefault(),
                    "min" => words.Min(StringComparer.Ordinal),
                    _ => words.Max(StringComparer.Ordinal),
                }
            );
        }

        bool isFloat = feature.Field == "real";
        Ratio Read(string text) => isFloat ? Ratio.Of(double.Parse(text, CultureInfo.InvariantCulture)) : Ratio.Parse(text);
        var values = rows.ConvertAll(row => Parsed.GetOrAdd((row.Value, isFloat), key => Read(key.Text)));
        if (feature.Function == "distinct")
            return Same(values.Distinct().Count());
        if (feature.Function == "seen")
            return Same(own is not null && values.Contains(Read(own)) ? "true" : "false");
        if (values.Count < (feature.Function == "stddev" ? 2 : 1))
            return Same(feature.Function == "sum" ? 0 : null);
        if (got is null)
            return "a number";

        var actual = Read(got.ToString());
        string? Near(Ratio wanted, string tolerance, Ratio? size = null) =>
            (actual - wanted)
                .Abs()
                .CompareTo((size ?? wanted.Abs()) * Ratio.Parse(tolerance) + Ratio.Parse(isFloat || tolerance == "0" ? "0" : "2e-28")) <= 0
                ? null
                : wanted.ToString();

        string rounding = isFloat ? "4e-16" : "1e-27";
        var sum = feature.Function is "sum" or "avg" or "stddev" ? Ratio.Sum(values) : Zero;
        switch (feature.Function)
        {
            case "first":
                return Near(values[0], "0");
            case "last":
                return Near(values[^1], "0");
            case "min":
                return Near(values.Min(), "0");
            case "max":
                return Near(values.Max(), "0");
            case "sum":
                return Near(sum, isFloat || (sum * Ratio.Of(100L)).Bottom != 1 ? rounding : "0");
            case "avg":
                return Near(sum / values.Count, rounding);
            case "stddev":
                actual *= actual;
                var squares = Ratio.Sum(values.Select(value => value.Squared()));
                return Near((squares - sum * sum / values.Count) / (values.Count - 1), "1e-14");
            case "percentile":
                values.Sort();
                int below = 3 * (values.Count - 1) / 10;
                Ratio low = values[below],
                    high = values[Math.Min(below + 1, values.Count - 1)];
                return Near(
                    low + (high - low) * (Share * Ratio.Of(values.Count - 1L) - Ratio.Of((long)below)),
                    rounding,
                    low.Abs() + high.Abs()
                );
            default:
                double[] arrived =
                [
                    .. rows.OrderBy(row => row.Arrival).Select(row => double.Parse(row.Value, CultureInfo.InvariantCulture)),
                ];
                double Fold(IEnumerable<double> numbers) => numbers.Aggregate((average, next) => 0.3 * next + 0.7 * average);
                return Near(Ratio.Of(Fold(arrived)), "1e-12", Ratio.Of(Fold(arrived.Select(Math.Abs))));
        }
    }
}

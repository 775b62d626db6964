using System.Globalization;
using System.Text.Json.Nodes;

namespace Weir.Tests.Engine;

/// <summary>An event of the random streams. Its time is in whole seconds, so that ties and exact window edges are common.</summary>
internal sealed record Sample(string Id, long Time, string? Group, bool Wanted, Dictionary<string, string?> Values)
{
    public string ToJson()
    {
        var json = new JsonObject
        {
            ["id"] = Id,
            ["at"] = Time,
            ["user"] = "u",
            ["group"] = Group,
            ["wanted"] = Wanted,
            ["always"] = Time % 7,
        };
        foreach (var (name, value) in Values)
            json[name] = value;
        return json.ToJsonString();
    }
}

/// <summary>Streams with ties, nulls, duplicates, disorder, stray times, idle spells, extreme values and clock changes.</summary>
internal static class RandomStream
{
    public const string Fields = """
        {id: text, at: time, user: text, group: "text?", wanted: bool, always: int, money: "decimal?", real: "float?", whole: "int?", word: "text?"}
        """;

    // An hour before New York's clocks change in 2026, and the last hour of a month there.
    private static readonly long[] Starts = [1_772_949_600, 1_793_509_200, 1_775_012_400];

    private static readonly string[] Groups = ["a", "a", "a", "a", "b", "a key that is too long to be held inline"];

    /// <summary><paramref name="step"/> is the usual distance between events, in seconds.</summary>
    public static IEnumerable<Sample> Make(Random random, int count, int step, int disorder)
    {
        List<Sample> sent = [];
        long now = Starts[random.Next(Starts.Length)] + 3600 - (long)count * step / 3;
        while (sent.Count < count)
        {
            now += random.Next(100) == 0 ? random.Next(60 * step) : random.Next(2 * step + 1) / (random.Next(4) == 0 ? 1 : 2);
            long shift =
                disorder == 0
                    ? 0
                    : random.Next(100) switch
                    {
                        < 25 => -random.Next(disorder * step),
                        < 28 => -random.Next(150 * step),
                        28 => random.Next(300 * step),
                        _ => 0,
                    };
            sent.Add(
                sent.Count > 0 && random.Next(25) == 0
                    ? sent[random.Next(sent.Count)]
                    : new(
                        $"e{sent.Count}",
                        now + shift,
                        random.Next(30) == 0 ? null : Groups[random.Next(Groups.Length)],
                        random.Next(5) > 0,
                        Values(random)
                    )
            );
            yield return sent[^1];
        }
    }

    private static Dictionary<string, string?> Values(Random random)
    {
        string? Pick(object usual, params object[] extremes) =>
            random.Next(100) switch
            {
                < 8 => null,
                < 10 => Convert.ToString(extremes[random.Next(extremes.Length)], CultureInfo.InvariantCulture),
                _ => Convert.ToString(usual, CultureInfo.InvariantCulture),
            };

        return new()
        {
            ["money"] = Pick(random.Next(-500, 5000) / 100m, 90071992547409.93m, -1e24m, 1e-28m),
            ["real"] = Pick(random.NextDouble() * 100 - 20, 1e150, -1e17, 3e-120, 0.0),
            ["whole"] = Pick(random.Next(-3, 20), long.MaxValue / 1000, long.MinValue / 1000),
            ["word"] = Pick(random.Next(12) is var n && n < 6 ? $"w{n}" : $"a word too long to be held inline {n}", "é", "exactly fifteen"),
        };
    }
}

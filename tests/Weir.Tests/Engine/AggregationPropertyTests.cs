using System.Text.Json.Nodes;
using Weir.Engine.State;
using Weir.Language.Values;

namespace Weir.Tests.Engine;

/// <summary>Every function over every window, on seeded random streams, against <see cref="RescanModel"/>.</summary>
public class AggregationPropertyTests
{
    private const int Events = 420;

    private static readonly string[] Functions =
    [
        "count",
        "distinct",
        "sum",
        "avg",
        "min",
        "max",
        "stddev",
        "percentile",
        "first",
        "last",
        "seen",
        "ewma",
    ];
    private static readonly string[] Numbers = ["money", "real", "whole", "always"];
    private static readonly string[] Filters = ["", "", "wanted", "budget"];

    private static readonly string[] Kinds = ["none", "sliding", "around", "arrival", "last", "session", "day", "week", "month"];

    public static TheoryData<string, int> Cases => new(from kind in Kinds from seed in Enumerable.Range(1, 12) select (kind, seed));

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_engine_agrees_with_rescanning(string kind, int seed)
    {
        var random = new Random(seed * 1000 + kind.Sum(letter => letter));
        int step = kind switch
        {
            "day" => 1200,
            "week" => 9000,
            "month" => 36_000,
            _ => 2,
        },
            disorder = seed % 4 == 0 ? 0 : 12;
        long lateness = (seed % 3 == 0 ? 90 : 10) * step;
        var features = RandomFeatures(random, kind, step, seed, inOrder: disorder == 0);
        var models = features.ConvertAll(feature => new RescanModel(feature));
        using var rig = new EngineRig(
            $$$"""
            name: model
            timezone: America/New_York
            lateness: {{{lateness}}}s
            remember: 36500d
            events:
              pay: {id: id, time: at, key: user, fields: {{{RandomStream.Fields}}}}
            rules:
              unwanted: {when: not wanted, outcome: BLOCK}
            features:
            {{{string.Concat(features.Select((feature, index) => $"  f{index}: {feature}\n"))}}}
            """
        );

        Dictionary<string, JsonNode> decided = [];
        List<long> times = [];
        long? clock = null;
        foreach (var sample in RandomStream.Make(random, Events, step, disorder))
        {
            if (seed % 2 == 0 && random.Next(40) == 0)
                SaveAndLoad(rig.Engine.State);
            var decision = rig.Send(sample.ToJson());
            Assert.Null(decision["error"]);
            if (!decided.TryAdd(sample.Id, decision))
            {
                Assert.True(decision.AsObject().Remove("duplicate"));
                Assert.Equal(decided[sample.Id].ToJsonString(), decision.ToJsonString());
                continue;
            }

            times.Add(sample.Time);
            if (times.Count >= 5)
                clock = Math.Max(clock ?? long.MinValue, times.TakeLast(5).Order().ElementAt(2));
            Assert.Equal(sample.Time < clock - lateness, decision["late"] is not null);
            foreach (var (index, model) in models.Index())
            {
                var got = decision["features"]![$"f{index}"];
                var window = model.Decide(sample, clock, clock - lateness);
                if (ModelResult.Check(features[index], window, model.ValueOf(sample), got) is { } wanted)
                    Assert.Fail($"{features[index]} at {sample.ToJson()}: expected {wanted}, got {got?.ToString() ?? "null"}");
            }
        }

        foreach (var table in rig.Engine.State.Tables)
            table.Keys.ToList().ForEach(key => table.Remove(table.Find(key)));
        Assert.Equal(0, rig.Engine.State.Pool.Count);
    }

    private static List<ModelFeature> RandomFeatures(Random random, string kind, int step, int seed, bool inOrder)
    {
        // Sizes on both sides of the point where scanning gives way to cursors.
        ModelWindow Window(bool wide) =>
            new(
                kind,
                kind switch
                {
                    "last" => wide ? 45 : random.Next(1, 5),
                    "session" => (wide ? 12 : 2) * step,
                    _ => (wide ? 130 : 9) * step,
                },
                Delay: kind == "arrival" || random.Next(3) > 0 ? null : random.Next(3) * 11 * step,
                Expires: kind != "arrival" && seed % 3 == 1 && random.Next(3) > 0 ? (wide ? 14 : 4) * step : null
            );

        List<ModelFeature> features = [];
        foreach (var window in new[] { Window(wide: true), Window(wide: false), Window(wide: true) with { Delay = null } })
        {
            foreach (string function in Functions)
            {
                if (function == "ewma" && (window is not { Kind: "none", Delay: null } || window.Expires is not null && !inOrder))
                    continue;
                bool takesText = function is not ("sum" or "avg" or "stddev" or "percentile" or "ewma");
                string field =
                    function == "count" && random.Next(3) > 0 ? ""
                    : takesText && random.Next(2) == 0 ? "word"
                    : Numbers[random.Next(Numbers.Length)];
                string filter = Filters[random.Next(Filters.Length)];
                features.Add(new(function, field, window, Prior: function == "seen" || filter == "budget" || random.Next(3) == 0, filter));
            }
        }

        return features;
    }

    private static void SaveAndLoad(FeatureState state)
    {
        foreach (var table in state.Tables)
        {
            foreach (var key in table.Keys.Select(state.Pool.Retain).ToList())
            {
                var saved = new ByteBuffer();
                table.Save(table.Find(key), saved);
                table.Remove(table.Find(key));
                table.Load(key, saved.Written);
                state.Pool.Release(key);
            }
        }

        state.Pool.ReleaseBorrowed();
    }
}

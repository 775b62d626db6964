using System.Text;
using Weir.Engine.State;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Stores;

namespace Weir.Tests.Engine;

public class StateTests
{
    [Theory]
    [InlineData("distinct(device) per user over 60s")]
    [InlineData("max(device) per user over session 60s")]
    [InlineData("distinct(device) per user, device over calendar day")]
    [InlineData("last(device) per user expires 1h")]
    [InlineData("first(device) per user over last 3 expires 1h")]
    [InlineData("count() per user over 1h delayed 1h")]
    public void State_is_freed_though_its_keys_never_come_back(string feature)
    {
        using var rig = new EngineRig(Packs.Pay + $"features:\n  f: {feature}");
        for (int i = 0; i < 2000; i++)
            rig.Pay(0, $"a user with a long name {i % 500}", device: $"a device with a long name {i % 7}");
        Assert.InRange(rig.Engine.State.Tables.Sum(table => table.Count), 500, 2000);

        for (int i = 0; i < 1200; i++)
            rig.Pay(200_000, "v", device: "d");
        Assert.Equal((1, 0), (rig.Engine.State.Tables.Sum(table => table.Count), rig.Engine.State.Pool.Count));
    }

    [Fact]
    public void A_key_that_stays_busy_keeps_only_its_window()
    {
        using var rig = new EngineRig(Packs.Pay + "lateness: 10s\nfeatures: {f: distinct(device) per user over 90s}");
        for (int i = 0; i < 5000; i++)
            rig.Pay(i, device: $"a device with a long name {i}");
        Assert.InRange(rig.Engine.State.Pool.Count, 100, 250);
    }

    [Fact]
    public void Windows_over_the_same_events_and_value_share_their_rows()
    {
        var layout = StateLayout.Of(
            Packs
                .Load(
                    Packs.Pay
                        + """
                        features:
                          a: count() per user over 1h
                          b: last(at) per user over 1d delayed 1h
                          c: prior min(at) per user over last 5
                          d: sum(amount) per user over 1h
                          e: count() per device over 1h
                        """
                )
                .Aggregations
        );
        Assert.Equal(
            ["0 bca", "0 d", "1 e"],
            layout.Select(store => $"{store.Table} {string.Concat(store.Members.Select(member => member.Name))}")
        );
    }

    [Theory]
    [InlineData("features: {n: count() per user, f: amount * amount}", "feature `f`")]
    [InlineData("features: {n: count() per user, f: prior sum(amount * amount) per user}", "feature `f`")]
    [InlineData("features: {n: count() per user}\nrules: {r: {when: amount * amount > 0}}", "rule `r`")]
    [InlineData("features: {n: count() per user}\nrules: {r: {when: true, reason: '{amount * amount}'}}", "rule `r`")]
    public void An_overflow_rejects_the_event_and_leaves_no_trace(string rest, string where)
    {
        using var rig = new EngineRig(Packs.Pay + rest);
        rig.Pay(0, amount: 1);
        Assert.Equal($"{where} overflows: its result is too large for its type", rig.Pay(1, amount: 1e20m, id: "x")["error"]?.ToString());
        Assert.Equal("2", new[] { rig.Pay(1, amount: 1, id: "x") }.Column("n"));
    }

    [Fact]
    public void An_overflow_in_a_shadow_rule_changes_nothing()
    {
        using var rig = new EngineRig(Packs.Pay + "rules: {trial: {when: amount * amount > 0, shadow: true}}");
        Assert.Equal("ALLOW", new[] { rig.Pay(0, amount: 1e20m) }.Column("outcome"));
    }

    [Theory]
    [InlineData("sum")]
    [InlineData("prior sum")]
    public void The_amount_that_would_overflow_a_sum_is_the_one_rejected(string sum)
    {
        using var rig = new EngineRig(Packs.Pay + $"features: {{total: {sum}(amount) per user}}");
        Assert.Equal(
            "ALLOW - ALLOW",
            new[] { rig.Pay(0, amount: 7e28m), rig.Pay(1, amount: 7e28m), rig.Pay(2, amount: 1) }.Column("outcome")
        );
    }

    [Fact]
    public void A_failed_require_names_the_values_and_counts_nowhere()
    {
        using var rig = new EngineRig(
            Packs.Pay.Replace("key: user", "key: user, require: amount > 0 and n < 3", StringComparison.Ordinal)
                + "features: {n: count() per user}"
        );
        Assert.Equal(
            "the event fails `require: amount > 0 and n < 3`: `amount` is -5, `n` is 1",
            rig.Pay(0, amount: -5)["error"]?.ToString()
        );
        Assert.Equal("1 2 -", new[] { rig.Pay(0, amount: 1), rig.Pay(0, amount: 1), rig.Pay(0, amount: 1) }.Column("n"));
    }

    [Fact]
    public void The_parts_of_a_key_do_not_run_together()
    {
        using var rig = new EngineRig(Packs.Pay + "features:\n  n: count() per user, device");
        Assert.Equal(
            "1 1 2",
            new[] { rig.Pay(0, "ab", device: "c"), rig.Pay(0, "a", device: "bc"), rig.Pay(0, "ab", device: "c") }.Column("n")
        );
    }

    [Fact]
    public void After_a_huge_float_has_left_the_window_the_small_ones_add_up_exactly()
    {
        using var rig = new EngineRig(
            Packs.Pay.Replace("decimal?", "float?", StringComparison.Ordinal)
                + "features: {s: sum(amount) per user over 40s, d: stddev(amount) per user over 40s}"
        );
        for (int i = 0; i < 70; i++)
            rig.Pay(i, amount: i == 25 ? 1e25m : 0.25m);
        var last = new[] { rig.Pay(70, amount: 0.25m) };
        Assert.Equal(("10", "0"), (last.Column("s"), last.Column("d")));
    }

    [Fact]
    public void Sums_stay_exact_as_values_that_running_totals_leave_out_come_and_go()
    {
        using var rig = new EngineRig(
            Packs.Pay + "lateness: 20s\nfeatures: {s: sum(amount) per user over 60s, a: avg(amount) per user over 30s}"
        );
        var random = new Random(1);
        decimal[] odd = [0.00001m, -219_902_325.5553m, 219_902_325.5552m, 1e20m, -18_446_744_073_709_551_615m];
        List<(decimal Time, decimal Amount)> paid = [];
        for (int i = 0; i < 4000; i++)
        {
            decimal time = i - (random.Next(4) == 0 ? random.Next(15) : 0);
            paid.Add((time, i % 250 == 100 ? odd[i / 250 % odd.Length] : random.Next(-50_000, 500_000) / 10_000m));
            var features = rig.Pay(time, amount: paid[^1].Amount)["features"]!;
            IEnumerable<decimal> Within(int seconds) =>
                paid.TakeLast(100).Where(one => one.Time <= time && one.Time > time - seconds).Select(one => one.Amount);
            Assert.Equal((Within(60).Sum(), Within(30).Average()), ((decimal)features["s"]!, (decimal)features["a"]!));
        }
    }

    [Fact]
    public void A_key_that_changes_during_every_checkpoint_does_not_bring_the_next_one_forward()
    {
        var pack = Packs.Load(Packs.Pay + "features: {n: count() per user over 1h}");
        using var store = new MemoryStore();
        using var rig = new EngineRig(pack, new StateRows(store));
        var cache = rig.Engine.State.Caches.Single();
        rig.Pay(0, "busy");
        long ofOneKey = cache.FreeableBytes;

        cache.BeginSnapshot();
        rig.Pay(1, "busy");
        rig.Pay(1, "new");
        Assert.Equal(ofOneKey, cache.FreeableBytes);
        Assert.InRange(ofOneKey, 1, cache.ChangedBytes / 2);
    }

    [Theory]
    [InlineData("", 0xC2)]
    [InlineData("u1", 241)]
    [InlineData("4000000000000002", 202)]
    public void Key_groups_never_change(string key, int group) => Assert.Equal(group, KeyGroups.Of(Encoding.UTF8.GetBytes(key)));

    [Theory]
    [InlineData(0)]
    [InlineData(1024)]
    public void The_value_map_agrees_with_a_dictionary(int sparseEntries)
    {
        var (random, map, model) = (new Random(1), new ValueMap { SparseEntries = sparseEntries }, new Dictionary<long, int>());
        for (int step = 0; step < 200_000; step++)
        {
            long key = random.Next(step % 50_000 < 25_000 ? 3000 : 40);
            Assert.Equal(model.GetValueOrDefault(key, -1), map.Find(Value.Of(key)));
            if (random.Next(2) == 0 && model.Remove(key))
                map.Remove(Value.Of(key));
            else
                map.FindOrAdd(Value.Of(key), out _) = model[key] = step;
        }

        Assert.Equal(model.Keys.Order(), map.Keys.Select(key => key.Long).Order());
    }
}

using System.Text.Json.Nodes;

namespace Weir.Tests.Learning;

/// <summary>The gambling pack's fraud alerts, on payments that do not come from the simulator that trained its models.</summary>
public sealed class GamblingModelTests : IDisposable
{
    private static readonly DateTimeOffset Start = new(2026, 3, 21, 2, 0, 0, TimeSpan.Zero);

    private readonly TempFolder _folder = new();
    private readonly List<Payment> _payments = [];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Five_in_six_payments_of_a_burst_alert_whatever_its_length_pace_and_size()
    {
        int[] amounts = [5000, 12_000, 45_000, 300_000];
        // A negative pace stamps each payment before the last.
        double[] paces = [0.2, 2, 15, 90, 400, -0.001, -2, -60];
        int[] lengths = [12, 30, 120];
        string?[] devices = [null, "own", "stranger's"];
        var bursts =
            from amount in amounts
            from secondsApart in paces
            from length in lengths
            from device in devices
            select (Amount: amount, SecondsApart: secondsApart, Length: length, Device: device);
        foreach (var burst in bursts)
        {
            string player = burst.ToString();
            for (int daysAgo = 12; daysAgo > 2; daysAgo--)
                _payments.Add(new Payment(player, Start.AddDays(-daysAgo), 500, burst.Device is null ? null : "own", Group: null));
            for (int index = 0; index < burst.Length; index++)
            {
                var payment = new Payment(player, Start.AddSeconds(index * burst.SecondsApart), burst.Amount, burst.Device, player);
                _payments.Add(payment with { Arrival = Start.AddSeconds(index * Math.Abs(burst.SecondsApart)) });
            }
        }

        Assert.All(AlertShares(), burst => Assert.InRange(burst.Value, 25 / 30.0, 1));
    }

    [Fact]
    public void A_script_alerts_on_an_account_without_a_past()
    {
        int[] amounts = [300, 6000, 45_000];
        foreach (int amount in amounts)
        {
            for (int index = 0; index < 30; index++)
                _payments.Add(new Payment($"p{amount}", Start.AddSeconds(index), amount, Device: null, Group: $"{amount}"));
        }

        Assert.All(AlertShares(), burst => Assert.InRange(burst.Value, 25 / 30.0, 1));
    }

    [Theory]
    [InlineData(-3600)]
    [InlineData(-120)]
    [InlineData(100)]
    [InlineData(660)]
    public void A_burst_of_ordinary_payments_alerts_though_each_stamp_is_further_off(int secondsOff)
    {
        for (int second = -10; second < 30; second++)
        {
            var now = Start.AddSeconds(second);
            if (second >= 0)
                _payments.Add(new Payment("script", now.AddSeconds(second * secondsOff), 500, Device: null, "script") { Arrival = now });
            for (int other = 0; other < 2; other++)
                _payments.Add(new Payment($"other {second} {other}", now, 500, Device: null, "others"));
        }

        var shares = AlertShares();

        Assert.InRange(shares["script"], 25 / 30.0, 1);
        Assert.Equal(0, shares["others"]);
    }

    [Fact]
    public void A_drain_alerts_from_its_third_payment_to_its_last_however_slow_and_long()
    {
        (int DaysKnown, int Amount, int MinutesApart, int Length)[] drains =
        [
            (12, 4000, 5, 900),
            (12, 4000, 15, 40),
            (12, 4000, 20, 40),
            (12, 4000, 30, 40),
            (3, 4000, 660, 70),
            (12, 45_000, 60, 40),
            (0, 45_000, 20, 200),
        ];
        foreach (var drain in drains)
        {
            string player = drain.ToString();
            for (int daysAgo = drain.DaysKnown; daysAgo > 0; daysAgo--)
                _payments.Add(new Payment(player, Start.AddDays(-daysAgo), 400, Device: null, Group: null));
            for (int index = 0; index < drain.Length; index++)
            {
                var time = Start.AddMinutes(index * drain.MinutesApart);
                _payments.Add(new Payment(player, time, drain.Amount, Device: null, Group: index < 2 ? null : player));
            }
        }

        Assert.Equal(drains.ToDictionary(drain => drain.ToString(), _ => 1.0), AlertShares());
    }

    [Fact]
    public void Under_one_in_a_hundred_payments_of_honest_high_rollers_alert()
    {
        var random = new Random(1);
        int[] pasts = [0, 2, 20];
        int[] paces = [8, 30, 300, 7200];
        string?[] devices = [null, "own"];
        var kinds =
            from daysKnown in pasts
            from secondsApart in paces
            from device in devices
            select (DaysKnown: daysKnown, SecondsApart: secondsApart, Device: device);
        foreach (var kind in kinds)
        {
            for (int number = 0; number < 30; number++)
            {
                string player = $"{kind} {number}";
                void Pay(DateTimeOffset time) =>
                    _payments.Add(new Payment(player, time, random.Next(2000, 10_001), kind.Device, kind.ToString()));

                var time = Start.AddHours(random.Next(7 * 24));
                for (int daysAgo = kind.DaysKnown; daysAgo > 0; daysAgo--)
                    Pay(time.AddDays(-daysAgo));
                for (int left = random.Next(2, 30); left > 0; left--)
                {
                    Pay(time);
                    time = time.AddSeconds(kind.SecondsApart * (0.7 + 0.6 * random.NextDouble()));
                }
            }
        }

        Assert.All(AlertShares(), kind => Assert.InRange(kind.Value, 0, 0.0099));
    }

    /// <summary>By group.</summary>
    private Dictionary<string, double> AlertShares()
    {
        var arriving = _payments.Index().OrderBy(payment => payment.Item.Arrival);
        _folder.Write("in.jsonl", string.Join('\n', arriving.Select(payment => payment.Item.ToEvent($"{payment.Index}"))));
        WeirProcess.Run(_folder.Root, "run gambling in.jsonl --order arrival --out out").Ends(0);
        var alerts = JsonLines.Parse(File.ReadAllText(_folder["out/fraud_alerts.jsonl"]));
        HashSet<string> alerted = [.. alerts.Select(alert => alert.At("transactionId"))];
        return _payments
            .Index()
            .Where(payment => payment.Item.Group is not null)
            .GroupBy(payment => payment.Item.Group!, payment => alerted.Contains($"{payment.Index}") ? 1.0 : 0)
            .ToDictionary(group => group.Key, group => group.Average());
    }

    /// <summary>One without a <paramref name="Group"/> is only history, and is not counted.</summary>
    private sealed record Payment(string Player, DateTimeOffset Time, int Amount, string? Device, string? Group)
    {
        public DateTimeOffset Arrival { get; init; } = Time;

        public string ToEvent(string id) =>
            new JsonObject
            {
                ["aggregateId"] = Player,
                ["eventType"] = "TransactionAuthorized",
                ["eventData"] = new JsonObject
                {
                    ["transactionId"] = id,
                    ["amount"] = Amount,
                    ["timestamp"] = Time,
                    ["deviceId"] = Device,
                    ["location"] = Device is null ? null : $"the city of the {Device} device",
                },
            }.ToJsonString();
    }
}

using System.Text.Json.Nodes;

namespace Weir.Simulation.Gambling;

internal sealed record Player(string Id, double UsualAmount, string Operator)
{
    public required string Device { get; set; }

    public required string City { get; init; }

    public int Visits { get; set; }

    public int DailyLimit { get; set; } = 50_000;

    /// <summary>When their latest session ends. Nobody is in two at once.</summary>
    public DateTimeOffset BusyUntil { get; set; }
}

/// <summary>Players' sessions, payments and bets, for the <c>gambling</c> pack. Players do not see the answers, so one who is refused plays on.</summary>
internal sealed class GamblingTraffic : Traffic
{
    public GamblingTraffic(TrafficOptions options)
        : base(options, new(Customers: 5000, EventsPerCustomerDay: 4, FraudShare: 0.05, TimeSpan.FromHours(1)))
    {
        Players = new(Customers, Dice, _ => Register());
        Patterns = new GamblingHarm(this).Patterns;
    }

    public static string[] Operators { get; } = ["op1", "op2", "op3", "op4"];

    public static string[] Cities { get; } = ["Belgrade", "Novi Sad", "Nis", "Kragujevac", "Subotica"];

    public override IReadOnlyList<Pattern> Patterns { get; }

    public Population<Player> Players { get; }

    public Player Register()
    {
        var player = new Player(NewId("p"), Dice.Around(700, 0.6), Dice.Pick(Operators)) { Device = NewId("d"), City = Dice.Pick(Cities) };
        Unlabelled(() =>
            Publish("PlayerRegistered", player, Now, new() { ["verifiedName"] = $"Player {player.Id}", ["registrationDate"] = Iso(Now) })
        );
        return player;
    }

    /// <summary>The command is stamped as it is sent, unless a cheat says otherwise.</summary>
    public void Pay(Player player, DateTimeOffset time, double amount, DateTimeOffset? stamp = null) =>
        Send(
            time,
            new()
            {
                ["commandId"] = NewId("c"),
                ["playerId"] = player.Id,
                ["operatorId"] = player.Operator,
                ["amount"] = Math.Max(10, 10 * (long)Math.Round(amount / 10)),
                ["timestamp"] = Iso(stamp ?? time),
                ["deviceId"] = player.Device,
                ["location"] = player.City,
            }
        );

    /// <summary>Whether it was won.</summary>
    public bool Bet(Player player, DateTimeOffset time, double stake, double chance = 0.45)
    {
        bool isWon = Dice.Chance(chance);
        Publish(
            "BetSettled",
            player,
            time,
            new()
            {
                ["betId"] = NewId("b"),
                ["stake"] = Money(stake),
                ["payout"] = isWon ? 2 * Money(stake) : 0,
            }
        );
        return isWon;
    }

    public void SetLimit(Player player, DateTimeOffset time, int daily, int? monthly = null) =>
        Publish("LimitSet", player, time, new() { ["dailyLimit"] = player.DailyLimit = daily, ["monthlyLimit"] = monthly ?? 8 * daily });

    /// <summary><paramref name="play"/> schedules what happens from a time on, and gives the time at which that ends.</summary>
    public void Session(Player player, DateTimeOffset start, Func<DateTimeOffset, DateTimeOffset> play)
    {
        string id = NewId("s");
        Publish("SessionStarted", player, start, new() { ["sessionId"] = id, ["startTime"] = Iso(start) });
        player.BusyUntil = play(start + Dice.Seconds(10, 90));
        Publish("SessionEnded", player, player.BusyUntil, new() { ["sessionId"] = id, ["endTime"] = Iso(player.BusyUntil) });
    }

    public void Publish(string type, Player player, DateTimeOffset time, JsonObject data)
    {
        data.Insert(0, "playerId", player.Id);
        Send(
            time,
            new()
            {
                ["aggregateId"] = player.Id,
                ["aggregateType"] = "Player",
                ["eventType"] = type,
                ["eventVersion"] = 1,
                ["schemaVersion"] = 2,
                ["eventData"] = data,
                ["metadata"] = new JsonObject
                {
                    ["timestamp"] = Iso(time),
                    ["correlationId"] = NewId("x"),
                    ["userId"] = player.Id,
                },
            }
        );
    }

    protected override double Busyness(int hour) =>
        hour switch
        {
            < 2 => 0.7,
            < 9 => 0.2,
            < 17 => 0.9,
            _ => 2,
        };

    protected override void Visit()
    {
        var player = Players.Any() is var drawn && drawn.BusyUntil <= Now ? drawn : Register();
        if (player.Visits++ == 0 && Dice.Chance(0.3))
            SetLimit(player, Now, 1000 * (int)Math.Ceiling(player.UsualAmount * Dice.Between(8.0, 30) / 1000));
        else if (Dice.Chance(0.005))
            SetLimit(player, Now, (int)(player.DailyLimit * Dice.Pick(0.8, 1.5)));
        player.Device = Dice.Chance(0.01) ? NewId("d") : player.Device;

        // Some are on a trip, some have just been paid, and some make a long evening of it.
        var seen = Dice.Chance(0.04)
            ? player with
            {
                City = Dice.Pick(Cities),
                Device = Dice.Chance(0.3) ? NewId("d") : player.Device,
            }
            : player;
        var (usual, payments) = (
            player.UsualAmount * (Dice.Chance(0.03) ? 3 : 1),
            Dice.Chance(0.02) ? Dice.Between(6, 10) : 1 + Dice.Weighted(50, 30, 15, 5)
        );
        Session(player, Now, time =>
        {
            for (double stake = usual / 4; payments > 0; payments--)
            {
                Pay(seen, time, Dice.Around(usual, 0.35));
                for (int bets = Dice.Between(1, 3); bets > 0; bets--, stake = Dice.Chance(0.3) ? Dice.Around(usual / 4, 0.4) : stake)
                    Bet(player, time += Dice.Minutes(1, 12), stake);
                time += Dice.Minutes(0.5, 10);
            }

            return time;
        });
    }
}

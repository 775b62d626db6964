using System.Text.Json.Nodes;

namespace Weir.Simulation.Gambling;

/// <summary>
/// Players' sessions, payments and bets, for the <c>gambling</c> pack. Players do not see the answers, so one who is refused
/// plays on.
/// </summary>
internal sealed class GamblingTraffic : Traffic
{
    private readonly HonestPlay _honestPlay;

    public GamblingTraffic(TrafficOptions options)
        : base(options, new TrafficShape(Customers: 5000, EventsPerCustomerDay: 4, FraudShare: 0.05, TimeSpan.FromHours(1)))
    {
        _honestPlay = new HonestPlay(this);
        Players = new Population<Player>(Customers, Dice, _ => Register());
        Patterns = [.. new GamblingHarm(this).Patterns, .. new GamblingFraud(this).Patterns];
    }

    public static string[] Cities { get; } = ["Belgrade", "Novi Sad", "Nis", "Kragujevac", "Subotica"];

    public override IReadOnlyList<Pattern> Patterns { get; }

    public Population<Player> Players { get; }

    public Player Register()
    {
        var player = _honestPlay.NewPlayer();
        var data = new JsonObject { ["verifiedName"] = $"Player {player.Id}", ["registrationDate"] = Iso(Now) };
        Unlabelled(() => Publish("PlayerRegistered", player, Now, data));
        return player;
    }

    /// <summary>A command, or the report of an operator that authorizes payments itself.</summary>
    public void Pay(Player player, DateTimeOffset time, double amount)
    {
        if (!player.Operator.AuthorizesItself)
        {
            SendCommand(player, time, amount, stamp: time);
            return;
        }

        var payment = Payment(player, amount, time);
        payment.Insert(0, "transactionId", NewId("t"));
        Publish("TransactionAuthorized", player, time, payment);
    }

    /// <summary>A cheat's <paramref name="stamp"/> is not the <paramref name="time"/> at which it is sent.</summary>
    public void SendCommand(Player player, DateTimeOffset time, double amount, DateTimeOffset stamp)
    {
        var command = Payment(player, amount, stamp);
        command.Insert(0, "commandId", NewId("c"));
        command.Insert(1, "playerId", player.Id);
        Send(time, command);
    }

    /// <summary>Whether it was won.</summary>
    public bool Bet(Player player, DateTimeOffset time, double stake, double chance = 0.45)
    {
        bool isWon = Dice.Chance(chance);
        Publish(
            "BetSettled",
            player,
            time,
            new JsonObject
            {
                ["betId"] = NewId("b"),
                ["stake"] = Money(stake),
                ["payout"] = isWon ? 2 * Money(stake) : 0,
            }
        );
        return isWon;
    }

    public void SetLimit(Player player, DateTimeOffset time, int daily, int? monthly = null)
    {
        player.DailyLimit = daily;
        Publish("LimitSet", player, time, new JsonObject { ["dailyLimit"] = daily, ["monthlyLimit"] = monthly ?? 8L * daily });
    }

    /// <summary><paramref name="play"/> schedules what happens from a time on, and gives the time at which that ends.</summary>
    public void Session(Player player, DateTimeOffset start, Func<DateTimeOffset, DateTimeOffset> play)
    {
        string id = NewId("s");
        Publish("SessionStarted", player, start, new JsonObject { ["sessionId"] = id, ["startTime"] = Iso(start) });
        player.BusyUntil = play(start + Dice.Seconds(10, 90));
        Publish("SessionEnded", player, player.BusyUntil, new JsonObject { ["sessionId"] = id, ["endTime"] = Iso(player.BusyUntil) });
    }

    public void Publish(string type, Player player, DateTimeOffset time, JsonObject data)
    {
        data.Insert(0, "playerId", player.Id);
        Send(
            time,
            new JsonObject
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
        var drawn = Players.Any();
        _honestPlay.Visit(drawn.BusyUntil <= Now ? drawn : Register());
    }

    private static JsonObject Payment(Player player, double amount, DateTimeOffset stamp)
    {
        var payment = new JsonObject
        {
            ["operatorId"] = player.Operator.Id,
            ["amount"] = Math.Max(10, 10 * (long)Math.Round(amount / 10)),
            ["timestamp"] = Iso(stamp),
        };
        if (player.Operator.ReportsDevice)
            payment["deviceId"] = player.Device;
        if (player.Operator.ReportsLocation)
            payment["location"] = player.City;
        return payment;
    }
}

namespace Weir.Simulation.Gambling;

/// <summary>
/// Ordinary players' visits. Each sign of theft is also seen here on its own (a large payment, a fast pace, another device or
/// city), so that a model that is trained on this traffic cannot take one for proof.
/// </summary>
internal sealed class HonestPlay(GamblingTraffic world)
{
    private const double HighRollerShare = 0.25;
    private const double LargestTreat = 12_000;

    private Dice Dice => world.Dice;

    public Player NewPlayer()
    {
        bool isHighRoller = Dice.Chance(HighRollerShare);
        double usualAmount = isHighRoller ? Dice.Around(4500, 0.6) : Dice.Around(700, 0.7);
        return new Player(world.NewId("p"), usualAmount, Dice.Pick(Operator.All))
        {
            Device = world.NewId("d"),
            SecondDevice = Dice.Chance(0.2) ? world.NewId("d") : null,
            City = Dice.Pick(GamblingTraffic.Cities),
            Spread = Dice.Chance(0.15) ? 0 : Dice.Between(0.1, 0.6),
            IsBrisk = Dice.Chance(isHighRoller ? 0.25 : 0.06),
        };
    }

    public void Visit(Player player)
    {
        ChooseLimit(player);
        player.Visits++;
        if (Dice.Chance(0.01))
            player.Device = world.NewId("d");

        var seen = AsSeenToday(player);
        if (player.IsBrisk && Dice.Chance(0.7))
            world.Session(player, world.Now, start => PlayFastGame(seen, start));
        else if (seen.UsualAmount < LargestTreat / 4 && Dice.Chance(0.03))
            world.Session(player, world.Now, start => PlayBigMatch(seen, start));
        else
            world.Session(player, world.Now, start => PayAndBet(seen, start));
    }

    private void ChooseLimit(Player player)
    {
        if (player.Visits > 0)
        {
            if (Dice.Chance(0.005))
                world.SetLimit(player, world.Now, (int)(player.DailyLimit * Dice.Pick(0.8, 1.5)));
            return;
        }

        // Whoever would soon reach the default sets a limit that fits their play.
        double paymentsADay = player.IsBrisk ? Dice.Between(100.0, 200) : Dice.Between(12.0, 30);
        int limit = 1000 * (int)Math.Ceiling(player.UsualAmount * paymentsADay / 1000);
        if (limit > Player.DefaultDailyLimit || Dice.Chance(0.3))
            world.SetLimit(player, world.Now, limit);
    }

    private Player AsSeenToday(Player player)
    {
        string device = player.SecondDevice is { } second && Dice.Chance(0.4) ? second : player.Device;
        bool isOnTrip = Dice.Chance(0.05);
        return player with
        {
            UsualAmount = Dice.Chance(0.08) ? RaisedStakes(player) : player.UsualAmount,
            Device = isOnTrip && Dice.Chance(0.3) ? world.NewId("d") : device,
            City = isOnTrip ? Dice.Pick(GamblingTraffic.Cities) : player.City,
        };
    }

    /// <summary>On pay day a whole visit is played higher, as far as the player's own limit has room.</summary>
    private double RaisedStakes(Player player)
    {
        double most = Math.Min(LargestTreat, player.DailyLimit / 5.0);
        double raised = Math.Min(most, player.UsualAmount * Dice.Between(1.5, 6));
        return Math.Max(raised, player.UsualAmount);
    }

    private DateTimeOffset PayAndBet(Player player, DateTimeOffset time)
    {
        double usual = player.UsualAmount;
        // Some make a long evening of it.
        int payments = Dice.Chance(0.02) ? Dice.Between(6, 14) : 1 + Dice.Weighted(50, 30, 15, 5);
        double stake = usual / 4;
        for (int payment = 0; payment < payments; payment++)
        {
            world.Pay(player, time, Dice.Around(usual, player.Spread));
            // Now and then the button is pressed twice.
            if (Dice.Chance(0.01))
                world.Pay(player, time + Dice.Seconds(0.3, 6), usual);
            for (int bets = Dice.Between(1, 3); bets > 0; bets--)
            {
                time += Dice.Minutes(1, 12);
                world.Bet(player, time, stake);
                if (Dice.Chance(0.3))
                    stake = Dice.Around(usual / 4, 0.4);
            }

            time += Dice.Minutes(0.5, 10);
        }

        return time;
    }

    /// <summary>Its rounds are not reported as bets.</summary>
    private DateTimeOffset PlayFastGame(Player player, DateTimeOffset time)
    {
        double secondsARound = Dice.LogUniform(4, 300);
        int rounds = (int)(Dice.Chance(0.1) ? Dice.LogUniform(20, 80) : Dice.LogUniform(3, 20));
        for (int round = 0; round < rounds; round++)
        {
            world.Pay(player, time, Dice.Around(player.UsualAmount, player.Spread));
            time += Dice.Seconds(0.6 * secondsARound, 1.4 * secondsARound);
        }

        return time;
    }

    /// <summary>One or two payments far above the player's habit, and no hurry.</summary>
    private DateTimeOffset PlayBigMatch(Player player, DateTimeOffset time)
    {
        double amount = Dice.Between(3 * player.UsualAmount, LargestTreat);
        // They see to it that their own limit has room for it.
        if (player.DailyLimit < 3 * amount)
            world.SetLimit(player, time, Player.DefaultDailyLimit);
        for (int payments = 1 + Dice.Weighted(80, 20); payments > 0; payments--)
        {
            world.Pay(player, time + Dice.Seconds(5, 30), amount);
            time += Dice.Minutes(15, 60);
            world.Bet(player, time, amount);
        }

        return time;
    }
}

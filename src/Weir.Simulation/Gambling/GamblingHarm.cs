namespace Weir.Simulation.Gambling;

/// <summary>Harmful play, attempts to get around a limit or a ban, and theft. A player who is harmed or banned leaves the ordinary traffic.</summary>
internal sealed class GamblingHarm(GamblingTraffic world)
{
    public Pattern[] Patterns =>
        [
            new("over_daily_limit", HopOperators),
            new("over_monthly_limit", SpendEveryDay),
            new("play_while_excluded", PlayWhileExcluded),
            new("play_while_suspended", PlayWhileSuspended),
            new("backdated_command", () => world.Pay(Leaver(), world.Now, Dice.Around(20_000, 0.3), stamp: world.Now - Dice.Hours(12, 48))),
            new("chasing_losses", ChaseLosses),
            new("rising_payments", PayMoreAndMore),
            new("night_binges", BingeAtNight),
            new("account_takeover", TakeOver),
        ];

    private Dice Dice => world.Dice;

    private Player Leaver() => world.Players.Find(player => player.BusyUntil <= world.Now, leaves: true) ?? world.Register();

    private void HopOperators()
    {
        var (player, time, limit) = (Leaver(), world.Now, Dice.Pick(5000, 10_000, 20_000));
        world.Unlabelled(() => world.SetLimit(player, time, limit));
        foreach (string other in GamblingTraffic.Operators)
            world.Pay(player with { Operator = other }, time += Dice.Minutes(1, 40), limit * Dice.Between(0.35, 0.9));
        world.Publish("LimitExceeded", player, time + Dice.Seconds(1, 3), []);
    }

    private void SpendEveryDay()
    {
        var (player, time) = (Leaver(), world.Now);
        world.Unlabelled(() => world.SetLimit(player, time, 10_000, monthly: 30_000));
        for (int days = Dice.Between(5, 8); days > 0; days--, time += Dice.Hours(24, 28))
            world.Pay(player, time + Dice.Seconds(5, 60), Dice.Between(7000.0, 10_000));
    }

    private void PlayWhileExcluded()
    {
        var player = Leaver();
        world.Unlabelled(() =>
            world.Publish(
                "SelfExclusionActivated",
                player,
                world.Now,
                Dice.Chance(0.5) ? [] : new() { ["until"] = Traffic.Iso(world.Now.AddMonths(6)) }
            )
        );
        // A second, short exclusion, in the hope that it replaces the first.
        if (Dice.Chance(0.3))
        {
            world.Publish(
                "SelfExclusionActivated",
                player,
                world.Now.AddMinutes(1),
                new() { ["until"] = Traffic.Iso(world.Now.AddMinutes(2)) }
            );
        }

        TryElsewhere(player);
    }

    private void PlayWhileSuspended()
    {
        var player = Leaver();
        world.Unlabelled(() => world.Publish("PlayerSuspended", player, world.Now, []));
        var end = TryElsewhere(player);
        world.Unlabelled(() => world.Publish("PlayerReinstated", player, end + Dice.Hours(1, 72), []));
    }

    private DateTimeOffset TryElsewhere(Player player)
    {
        var time = world.Now;
        for (int tries = Dice.Between(1, 4); tries > 0; tries--)
            world.Pay(player with { Operator = Dice.Pick(GamblingTraffic.Operators) }, time += Dice.Minutes(5, 600), player.UsualAmount);
        return time;
    }

    private void ChaseLosses()
    {
        var player = Leaver();
        world.Session(player, world.Now, time =>
        {
            double stake = player.UsualAmount / 4;
            for (int bets = Dice.Between(10, 20); bets > 0; bets--, time += Dice.Minutes(0.5, 4))
            {
                world.Pay(player, time, Math.Max(stake, player.UsualAmount / 2));
                stake *= world.Bet(player, time += Dice.Seconds(20, 90), stake, chance: 0.2) ? 0.9 : Dice.Between(1.1, 1.5);
            }

            return time;
        });
    }

    /// <summary>At an operator that reports neither sessions nor bets.</summary>
    private void PayMoreAndMore()
    {
        var (player, time) = (Leaver(), world.Now);
        double amount = player.UsualAmount / 2;
        for (int payments = Dice.Between(7, 16); payments > 0; payments--, time += Dice.Minutes(1, 9))
            world.Pay(player, time, amount *= Dice.Between(0.98, 1.4));
    }

    private void BingeAtNight()
    {
        var (player, growth) = (Leaver(), 1.0);
        var night = world.Now.AddHours(24 - world.LocalHour);
        world.SetLimit(player, world.Now, player.DailyLimit);
        for (int nights = Dice.Between(2, 4); nights > 0; nights--, night = night.AddDays(1))
        {
            growth *= Dice.Between(1.1, 1.6);
            if (Dice.Chance(0.8))
                world.SetLimit(player, night, player.DailyLimit * 3 / 2);
            world.Session(player, night, time =>
            {
                for (int payments = Dice.Between(5, 9); payments > 0; payments--, time += Dice.Minutes(10, 35))
                {
                    world.Pay(player, time, Dice.Around(growth * player.UsualAmount, 0.3));
                    world.Bet(player, time += Dice.Minutes(5, 20), growth * player.UsualAmount);
                }

                return time;
            });
        }
    }

    private void TakeOver()
    {
        if (world.Players.Find(player => player.Visits >= 2 && player.BusyUntil <= world.Now, leaves: true) is not { } victim)
            return;
        var (thief, time) = (
            victim with
            {
                Device = world.NewId("d"),
                City = Dice.Pick([.. GamblingTraffic.Cities, "Vienna", "Sofia", "Istanbul"]),
            },
            world.Now
        );
        for (int payments = Dice.Between(1, 5); payments > 0; payments--, time += Dice.Seconds(8, 120))
            world.Pay(thief, time, victim.UsualAmount * Dice.Between(2.5, 10));
    }
}

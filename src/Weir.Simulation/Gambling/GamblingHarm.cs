using System.Text.Json.Nodes;

namespace Weir.Simulation.Gambling;

/// <summary>
/// Harmful play, and attempts to get around a limit or a ban. A player who is harmed or banned leaves the ordinary traffic.
/// </summary>
internal sealed class GamblingHarm(GamblingTraffic world)
{
    public Pattern[] Patterns =>
        [
            new Pattern("over_daily_limit", HopOperators),
            new Pattern("over_monthly_limit", SpendEveryDay),
            new Pattern("play_while_excluded", PlayWhileExcluded),
            new Pattern("play_while_suspended", PlayWhileSuspended),
            new Pattern("backdated_command", Backdate),
            new Pattern("chasing_losses", ChaseLosses),
            new Pattern("rising_payments", PayMoreAndMore),
            new Pattern("night_binges", BingeAtNight),
        ];

    private Dice Dice => world.Dice;

    /// <summary>They play at an operator that asks, since no other can be refused.</summary>
    private Player Leaver()
    {
        var leaver = world.Players.Find(player => player.BusyUntil <= world.Now, leaves: true) ?? world.Register();
        return leaver with { Operator = Dice.Pick(Operator.Asking) };
    }

    private void Backdate() => world.SendCommand(Leaver(), world.Now, Dice.Around(20_000, 0.3), stamp: world.Now - Dice.Hours(12, 48));

    private void HopOperators()
    {
        var player = Leaver();
        var time = world.Now;
        int limit = Dice.Pick(5000, 10_000, 20_000);
        world.Unlabelled(() => world.SetLimit(player, time, limit));
        foreach (var other in Operator.Asking)
            world.Pay(player with { Operator = other }, time += Dice.Minutes(1, 40), limit * Dice.Between(0.35, 0.9));
        world.Publish("LimitExceeded", player, time + Dice.Seconds(1, 3), []);
    }

    private void SpendEveryDay()
    {
        var player = Leaver();
        var time = world.Now;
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
                Dice.Chance(0.5) ? [] : new JsonObject { ["until"] = Traffic.Iso(world.Now.AddMonths(6)) }
            )
        );
        // A second, short exclusion, in the hope that it replaces the first.
        if (Dice.Chance(0.3))
        {
            world.Publish(
                "SelfExclusionActivated",
                player,
                world.Now.AddMinutes(1),
                new JsonObject { ["until"] = Traffic.Iso(world.Now.AddMinutes(2)) }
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
            world.Pay(player with { Operator = Dice.Pick(Operator.Asking) }, time += Dice.Minutes(5, 600), player.UsualAmount);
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
        var player = Leaver();
        var time = world.Now;
        double amount = player.UsualAmount / 2;
        for (int payments = Dice.Between(7, 16); payments > 0; payments--, time += Dice.Minutes(1, 9))
            world.Pay(player, time, amount *= Dice.Between(0.98, 1.4));
    }

    private void BingeAtNight()
    {
        var player = Leaver();
        double growth = 1;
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
}

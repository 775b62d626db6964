namespace Weir.Simulation.Gambling;

/// <summary>Theft, of many lengths, paces and sizes. An account that was robbed leaves the ordinary traffic.</summary>
internal sealed class GamblingFraud(GamblingTraffic world)
{
    private static readonly string[] ThievesCities = [.. GamblingTraffic.Cities, "Vienna", "Sofia", "Istanbul"];

    public Pattern[] Patterns =>
        [new Pattern("account_takeover", TakeOver), new Pattern("account_drain", Drain), new Pattern("scripted_payments", RunScript)];

    private Dice Dice => world.Dice;

    /// <summary>A few large payments from the thief's own device.</summary>
    private void TakeOver()
    {
        if (FindVictim() is not { } victim)
            return;
        double amount = victim.UsualAmount * Dice.LogUniform(6, 30);
        PayRepeatedly(FromElsewhere(victim), Dice.Between(1, 5), amount, secondsApart: Dice.LogUniform(8, 120));
    }

    /// <summary>Large payments for as long as they go through, by hand. Half come from the victim's own device.</summary>
    private void Drain()
    {
        if (FindVictim() is not { } victim)
            return;
        var thief = Dice.Chance(0.5) ? FromElsewhere(victim) : victim;
        double least = 7 * victim.UsualAmount;
        double amount = Dice.LogUniform(least, Math.Max(2 * least, 100_000));
        PayRepeatedly(PastTheLimits(thief), (int)Dice.LogUniform(5, 50), amount, secondsApart: Dice.LogUniform(2.5, 600));
    }

    /// <summary>Faster than anyone plays, whatever the amount, from a stolen account or one that was opened for a stolen card.</summary>
    private void RunScript()
    {
        var account = Dice.Chance(0.3) ? world.Register() : FindVictim();
        if (account is null)
            return;
        var thief = Dice.Chance(0.3) ? FromElsewhere(account) : account;
        double amount = Dice.LogUniform(100, 100_000);
        PayRepeatedly(PastTheLimits(thief), (int)Dice.LogUniform(8, 80), amount, secondsApart: Dice.LogUniform(0.1, 2.5));
    }

    private Player? FindVictim() => world.Players.Find(player => player.Visits > 0 && player.BusyUntil <= world.Now, leaves: true);

    private Player FromElsewhere(Player victim) => victim with { Device = world.NewId("d"), City = Dice.Pick(ThievesCities) };

    // A thief who means to go on prefers an operator at which no limit is checked.
    private Player PastTheLimits(Player thief) => Dice.Chance(0.7) ? thief with { Operator = Dice.Pick(Operator.NotAsking) } : thief;

    private void PayRepeatedly(Player thief, int payments, double amount, double secondsApart)
    {
        double spread = Dice.Chance(0.5) ? 0 : Dice.Between(0.05, 0.4);
        var time = world.Now;
        for (int payment = 0; payment < payments; payment++)
        {
            world.Pay(thief, time, Dice.Around(amount, spread));
            time += Dice.Seconds(0.7 * secondsApart, 1.3 * secondsApart);
        }
    }
}

namespace Weir.Simulation.Gambling;

internal static class DiceExtensions
{
    /// <summary>For amounts and paces that span magnitudes: from 1 to 10 is as likely as from 10 to 100.</summary>
    public static double LogUniform(this Dice dice, double least, double most) => Math.Exp(dice.Between(Math.Log(least), Math.Log(most)));
}

namespace Weir.Simulation.Gambling;

/// <summary>One that <paramref name="AuthorizesItself"/> sends no commands, and reports each payment once it is made.</summary>
internal sealed record Operator(string Id, bool AuthorizesItself, bool ReportsDevice, bool ReportsLocation)
{
    public static IReadOnlyList<Operator> All { get; } =
    [
        new Operator("op1", AuthorizesItself: false, ReportsDevice: true, ReportsLocation: true),
        new Operator("op2", AuthorizesItself: false, ReportsDevice: true, ReportsLocation: true),
        new Operator("op3", AuthorizesItself: false, ReportsDevice: true, ReportsLocation: false),
        new Operator("op4", AuthorizesItself: false, ReportsDevice: false, ReportsLocation: false),
        new Operator("op5", AuthorizesItself: true, ReportsDevice: true, ReportsLocation: true),
        new Operator("op6", AuthorizesItself: true, ReportsDevice: false, ReportsLocation: false),
    ];

    /// <summary>Those that ask before a payment, and so can be refused.</summary>
    public static IReadOnlyList<Operator> Asking { get; } = [.. All.Where(known => !known.AuthorizesItself)];

    public static IReadOnlyList<Operator> NotAsking { get; } = [.. All.Except(Asking)];
}

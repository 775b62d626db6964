namespace Weir.Simulation.Fintech;

internal sealed record Merchant(string Id, string Name, string BusinessType);

using Microsoft.Extensions.Configuration;

namespace Weir.Server;

/// <summary>With <paramref name="RequiresApproval"/>, a running server's pack changes only by a proposal that a second person approves.</summary>
internal sealed record ServerOptions(IConfiguration Settings, string? Urls, bool RequiresApproval, IServerPages Pages)
{
    public string? EnvironmentKey { get; init; }

    public InnerServer? Inner { get; init; }
}

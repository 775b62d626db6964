using Microsoft.Extensions.Configuration;
using Weir.Connectors;
using Weir.Web.Access;

namespace Weir.Web;

/// <summary>The <c>Console</c> section of the configuration. <paramref name="PublicUrl"/> is where browsers reach a server behind a proxy.</summary>
internal sealed record ConsoleSettings(Uri? PublicUrl, IdentityProvider? Provider)
{
    /// <exception cref="SettingsException">A setting is wrong.</exception>
    public static ConsoleSettings Read(IConfiguration configuration)
    {
        var own = new Settings(configuration.GetSection("Console"));
        var read = new ConsoleSettings(
            own.Text("public_url") is null ? null : own.Url("public_url"),
            own.Entries("oidc").Any() ? new(new(configuration.GetSection("Console:oidc"))) : null
        );
        if (read.PublicUrl is { AbsolutePath: not "/" })
            throw own.Wrong("public_url", "cannot have a path; give the console a host of its own");
        own.RefuseOthers();
        return read;
    }
}

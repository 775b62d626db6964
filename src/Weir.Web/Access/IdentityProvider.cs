using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Operations;
using Weir.Web.Common;

namespace Weir.Web.Access;

/// <summary>Signs people in with OpenID Connect, and gives them the highest role that the values of one claim stand for.</summary>
internal sealed class IdentityProvider
{
    public const string StartPath = "/sign-in/provider";
    private const string Scheme = "provider",
        CallbackPath = "/signin-oidc";

    private readonly Uri _authority;
    private readonly string _clientId,
        _roleClaim;
    private readonly string? _clientSecret;
    private readonly List<string> _scopes;
    private readonly (Role Role, List<string> Values)[] _roles;

    public IdentityProvider(Settings settings)
    {
        (_authority, _clientId, _clientSecret) = (
            settings.Url("authority"),
            settings.Required("client_id"),
            settings.Text("client_secret")
        );
        (_roleClaim, _scopes) = (settings.Text("role_claim") ?? "groups", settings.List("scopes") ?? ["email"]);
        _roles = [.. new[] { Role.Admin, Role.Analyst, Role.Viewer }.Select(role => (role, settings.List(role.Name()) ?? []))];
        settings.RefuseOthers();
        if (_authority is { Scheme: "http", IsLoopback: false })
            throw settings.Wrong("authority", "must start with https://");
        if (_roles.All(role => role.Values.Count == 0))
            throw settings.Wrong("admin", "or `analyst` or `viewer` must list the claim's values that give that role");
    }

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet(StartPath, async (HttpContext context, string? to) =>
        {
            try
            {
                await context.ChallengeAsync(Scheme, new() { RedirectUri = Links.Local(to) });
            }
            catch (InvalidOperationException error)
            {
                Refuse(context, error);
            }
        });

        // The handler answers before this is reached. The route only makes the request the console's.
        routes.MapGet(CallbackPath, () => Results.NotFound());
    }

    public void AddTo(AuthenticationBuilder signIn) => signIn.AddOpenIdConnect(Scheme, oidc =>
        {
            (oidc.Authority, oidc.ClientId, oidc.ClientSecret, oidc.RequireHttpsMetadata) = (
                _authority.AbsoluteUri,
                _clientId,
                _clientSecret,
                !_authority.IsLoopback
            );
            (oidc.ResponseType, oidc.ResponseMode, oidc.CallbackPath, oidc.MapInboundClaims) = ("code", "query", CallbackPath, false);
            _scopes.ForEach(oidc.Scope.Add);
            foreach (var cookie in new[] { oidc.NonceCookie, oidc.CorrelationCookie })
                (cookie.SameSite, cookie.SecurePolicy) = (SameSiteMode.Lax, CookieSecurePolicy.SameAsRequest);
            oidc.Events.OnTicketReceived = Admit;
            oidc.Events.OnRemoteFailure = context =>
            {
                Refuse(context.HttpContext, context.Failure!);
                context.HandleResponse();
                return Task.CompletedTask;
            };
        });

    // The page gets only a word, so that no link can make it say something else.
    private static void Refuse(HttpContext context, Exception cause)
    {
        ServerLog.ProviderFailed(
            context.RequestServices.GetRequiredService<ILogger<IdentityProvider>>(),
            Wording.Printable(cause.GetBaseException().Message)
        );
        context.Response.Redirect(
            $"/sign-in?refused={(cause is ApiException { Status: StatusCodes.Status403Forbidden } ? "role" : "provider")}"
        );
    }

    private async Task Admit(TicketReceivedContext context)
    {
        var claims = context.Principal!;
        string subject = claims.FindFirstValue("sub")!,
            name = claims.FindFirstValue("email") ?? claims.FindFirstValue("preferred_username") ?? subject;
        try
        {
            var (role, values) = Array.Find(_roles, known => known.Values.Any(value => claims.HasClaim(_roleClaim, value)));
            context.Principal = values is null
                ? throw ApiException.Forbidden($"no value of the claim `{_roleClaim}` gives {name} a role")
                : await context
                    .HttpContext.RequestServices.GetRequiredService<SignIns>()
                    .WithProvider($"{_authority.AbsoluteUri} {subject}", name, role);
        }
        catch (ApiException error)
        {
            Refuse(context.HttpContext, error);
            context.HandleResponse();
        }
    }
}

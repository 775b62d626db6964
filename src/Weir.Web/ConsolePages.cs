using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using MudBlazor.Services;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Api;
using Weir.Storage.Hosting;
using Weir.Web.Access;
using Weir.Web.Common;
using Weir.Web.Decisions;
using Weir.Web.Layout;
using Weir.Web.Overview;
using Weir.Web.Rules;

namespace Weir.Web;

/// <summary>Puts the console together beside the API.</summary>
internal sealed class ConsolePages(Node node, ConsoleSettings settings) : IServerPages
{
    // MudBlazor sets styles on its elements. Scripts come only from this server's own files.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self'; connect-src 'self'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'";

    private static readonly object Mark = new ConsoleRoute();

    public void Register(IServiceCollection services)
    {
        // Browsers share cookies among the ports of a host, so each data folder has names of its own.
        string suffix = Convert.ToHexStringLower(SHA256.HashData(BitConverter.GetBytes(node.Sequencer.Ledger.Journal.Facts.HashSeed)))[..8];
        services
            .AddRazorComponents()
            .AddInteractiveServerComponents(circuits => circuits.DisconnectedCircuitMaxRetained = ConsoleLimits.WaitingTabs);
        services.AddMudServices(mud =>
            (
                mud.SnackbarConfiguration.PositionClass,
                mud.SnackbarConfiguration.ShowTransitionDuration,
                mud.SnackbarConfiguration.HideTransitionDuration
            ) = (MudBlazor.Defaults.Classes.Position.BottomRight, 0, 0)
        );
        services
            .AddDataProtection()
            .SetApplicationName("weir")
            .AddKeyManagementOptions(keys => keys.XmlRepository = new StoredKeyRing(node));
        services.AddAntiforgery(forgery =>
            (forgery.Cookie.Name, forgery.Cookie.SecurePolicy) = ($"weir_form_{suffix}", CookieSecurePolicy.SameAsRequest)
        );
        services.AddAuthorization();
        var signIn = services
            .AddAuthentication(SignIns.Scheme)
            .AddCookie(SignIns.Scheme, cookie =>
            {
                (cookie.Cookie.Name, cookie.Cookie.SameSite) = ($"weir_session_{suffix}", SameSiteMode.Lax);
                (cookie.LoginPath, cookie.ReturnUrlParameter, cookie.SlidingExpiration) = ("/sign-in", "to", false);
                cookie.Events.OnValidatePrincipal = DropEndedSession;
            });
        settings.Provider?.AddTo(signIn);
        services
            .AddSingleton(settings)
            .AddSingleton<SignIns>()
            .AddSingleton<Explainer>()
            .AddSingleton<EventTrial>()
            .AddSingleton<Pulse>()
            .AddHostedService(all => all.GetRequiredService<Pulse>())
            .AddScoped<Visitor>();
    }

    public bool Owns(HttpContext context) => context.GetEndpoint()?.Metadata.GetMetadata<ConsoleRoute>() is not null;

    public void Use(IApplicationBuilder requests) => requests.Use(Guard).UseAuthentication().UseAuthorization().UseAntiforgery();

    public void Map(WebApplication app)
    {
        app.MapRazorComponents<App>()
            .AddInteractiveServerRenderMode(socket =>
                (socket.DisableWebSocketCompression, socket.ContentSecurityFrameAncestorsPolicy) = (true, null)
            )
            .WithMetadata(Mark)
            .RequireAuthorization();
        var plain = app.MapGroup("").WithMetadata(Mark).ExcludeFromDescription();
        plain.MapGet("/assets/{name}", Assets.Serve);
        plain.MapGet("/favicon.ico", (HttpContext context) => Assets.Serve("icon.svg", context));
        Exports.Map(plain.MapGroup("/export").RequireAuthorization());
        if (settings.Provider is not null)
            IdentityProvider.Map(plain);
    }

    private static async Task DropEndedSession(CookieValidatePrincipalContext context)
    {
        if (context.HttpContext.RequestServices.GetRequiredService<SignIns>().CallerOf(context.Principal!) is not null)
            return;
        context.RejectPrincipal();
        await Microsoft.AspNetCore.Authentication.AuthenticationHttpContextExtensions.SignOutAsync(context.HttpContext);
    }

    private async Task Guard(HttpContext context, RequestDelegate next)
    {
        // Off the thread that reads the sockets, which events need.
        await Task.Yield();
        var (request, headers) = (context.Request, context.Response.Headers);
        if (settings.PublicUrl is { } outside)
            (request.Scheme, request.Host) = (outside.Scheme, new(outside.Authority));
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers["Referrer-Policy"]) = (Policy, "nosniff", "same-origin");
        context
            .Features.Get<Microsoft.AspNetCore.Http.Features.IHttpMaxRequestBodySizeFeature>()
            ?.MaxRequestBodySize = ConsoleLimits.RequestBytes;
        try
        {
            // A WebSocket has no anti-forgery token, and a page on another port of this host would be sent the cookie.
            if (
                request.Path.StartsWithSegments("/_blazor")
                && request.Headers.Origin is [{ } origin]
                && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase)
            )
            {
                throw ApiException.Forbidden("the page is not this server's; behind a proxy, set Console:public_url");
            }

            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            await Problems.Write(
                context.Response,
                Gate.Explain(error, node.Trouble, context.RequestServices.GetRequiredService<ILogger<ConsolePages>>())
            );
        }
    }

    private sealed class ConsoleRoute;
}

using System.Net;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Api;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Yarp.ReverseProxy.Forwarder;

namespace Weir.Cluster.Front;

/// <summary>What every node listens with. It decides events itself, and passes all else on to the keeper.</summary>
internal sealed class FrontServer(Member member, IHttpForwarder forwarder) : HttpTransformer, IDecider, IDisposable
{
    private static readonly ForwarderRequestConfig Forwarding = new()
    {
        ActivityTimeout = TimeSpan.FromHours(6),
        Version = HttpVersion.Version11,
        VersionPolicy = HttpVersionPolicy.RequestVersionExact,
    };

    private readonly HttpMessageInvoker _client = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            ActivityHeadersPropagator = null,
            PooledConnectionIdleTimeout = ClusterLimits.Abandoned,
            RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,
            ConnectCallback = async (_, _) => await TunnelStream.Open(member.Keeper),
        }
    );

    public ActivePack Active => member.View.Active;

    public byte[]? MaskKey => member.View.MaskKey;

    public static WebApplication Build(Member member)
    {
        var builder = WeirServer.NewBuilder(member.Program.Configuration, member.Program.Urls, null);
        builder.Services.AddHttpForwarder().AddSingleton(member).AddSingleton<FrontServer>().AddSingleton<RequestSample>();
        var app = builder.Build();
        var self = app.Services.GetRequiredService<FrontServer>();
        var log = app.Services.GetRequiredService<ILogger<FrontServer>>();

        app.UseRouting();
        app.Use(next =>
        {
            var gate = new Gate(next, member.Keys, () => null, log);
            return context =>
                context.GetEndpoint()?.Metadata.GetMetadata<Needs>() is { } needs
                    ? self.Admit(context, needs, gate)
                    : self.Forward(context);
        });
        EventEndpoints.MapIntake(app, new(new(() => self), app.Services.GetRequiredService<RequestSample>()));
        AdminEndpoints.MapHealth(app, () => member.Standing is null ? "this node cannot decide now; its log has the cause" : null);
        return app;
    }

    public Task<bool> Decide(Submission submission) =>
        member.Dispatcher.Decide(submission, () =>
            member.Keys.Knows(submission.Author)
                ? null
                : new ApiException(StatusCodes.Status401Unauthorized, "the API key has been revoked")
        );

    public override async ValueTask TransformRequestAsync(
        HttpContext httpContext,
        HttpRequestMessage proxyRequest,
        string destinationPrefix,
        CancellationToken cancellationToken
    )
    {
        await Default.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
        // An id may hold anything, so the path goes on exactly as it came.
        if (httpContext.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget is ['/', ..] target)
        {
            proxyRequest.RequestUri = new(
                destinationPrefix + target,
                new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true }
            );
        }
    }

    public void Dispose() => _client.Dispose();

    /// <summary>A key may have been made a moment ago, so one that is not known is refused only after asking.</summary>
    private async Task Admit(HttpContext context, Needs needs, Gate gate)
    {
        try
        {
            if (
                needs != Needs.NoKey
                && context.Request.Headers.Authorization.ToString() is { Length: > 0 } header
                && (member.Keys.Find(header) is null || !member.HasView)
            )
            {
                await member.Refresh();
            }
        }
        catch (UnavailableException)
        {
            await Unavailable(context);
            return;
        }
        await gate.Handle(context);
    }

    private async Task Forward(HttpContext context)
    {
        // Off the thread that reads the sockets. The keeper has each route's limit on the body.
        await Task.Yield();
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        // Each epoch has a name of its own, so that no pooled connection to a former keeper is used.
        string keeper = $"http://keeper{member.Epoch}";
        if (
            await forwarder.SendAsync(context, keeper, _client, Forwarding, this) != ForwarderError.None
            && !context.Response.HasStarted
            && !context.RequestAborted.IsCancellationRequested
        )
        {
            await Unavailable(context);
        }
    }

    /// <summary>The caller is not known yet, so the cause is left to the log.</summary>
    private static Task Unavailable(HttpContext context) =>
        Problems.Write(
            context.Response,
            new(StatusCodes.Status503ServiceUnavailable, "the node that keeps the cluster's log does not answer; try again")
        );
}

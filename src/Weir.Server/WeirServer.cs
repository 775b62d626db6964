using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Server.Access;
using Weir.Server.Api;
using Weir.Server.Operations;
using Weir.Server.Review;
using Weir.Server.Services;
using Weir.Storage.Hosting;

namespace Weir.Server;

/// <summary>Puts the HTTP API together over a node.</summary>
internal static class WeirServer
{
    public const string DefaultUrl = "http://127.0.0.1:8080";

    private const int ConnectionBufferBytes = 256 << 10;

    private static readonly TimeSpan ShutdownPatience = TimeSpan.FromSeconds(15);

    public static JsonSerializerOptions Json { get; } = Configure(new(JsonSerializerDefaults.Web));

    /// <summary>The settings may have ASP.NET Core's <c>Kestrel</c> and <c>Logging</c> sections.</summary>
    public static WebApplicationBuilder NewBuilder(
        IConfiguration settings,
        string? urls,
        Action<KestrelServerOptions>? listen,
        bool listensOnlyThere = false
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = typeof(WeirServer).Assembly.GetName().Name, ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Configuration.AddInMemoryCollection(Defaults(settings, urls)).AddConfiguration(settings);
        builder
            .WebHost.UseKestrel(kestrel => Configure(kestrel, listensOnlyThere ? null : builder.Configuration, listen))
            .UseSockets(ConfigureSockets);
        builder
            .Logging.AddConfiguration(builder.Configuration.GetSection("Logging"))
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        builder
            .Services.AddRoutingCore()
            .Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownPatience)
            .Configure<RouteHandlerOptions>(handlers => handlers.ThrowOnBadRequest = true)
            .ConfigureHttpJsonOptions(json => Configure(json.SerializerOptions));
        return builder;
    }

    public static async Task Listen(WebApplication app)
    {
        try
        {
            await app.StartAsync();
        }
        catch (Exception error)
            when (error
                    is System.Net.Sockets.SocketException
                        or InvalidOperationException
                        or System.Security.Cryptography.CryptographicException
                        or FormatException
                        or ArgumentException
            )
        {
            throw new IOException($"cannot listen: {error.Message.Split('\n')[0]}", error);
        }
    }

    public static WebApplication Build(Node node, ConnectorSet connectors, ControlSocket? control, ServerOptions options)
    {
        var builder = options.Inner is { } inner
            ? NewBuilder(options.Settings, "", kestrel => kestrel.ListenUnixSocket(inner.Socket), listensOnlyThere: true)
            : NewBuilder(options.Settings, options.Urls, kestrel => control?.Listen(kestrel));
        builder
            .Services.AddSingleton(node)
            .AddSingleton(_ => new KeyRing(node, options.EnvironmentKey))
            .AddSingleton(connectors)
            .AddSingleton(new Intake(() => node.Sequencer))
            .AddSingleton<PackService>()
            .AddSingleton<ListService>()
            .AddSingleton<RejectionService>()
            .AddSingleton<LabelService>()
            .AddSingleton<AnalysisService>()
            .AddSingleton<ChallengerService>()
            .AddSingleton(options)
            .AddSingleton<Accounts>()
            .AddSingleton<DecisionService>()
            .AddSingleton<ProposalService>()
            .AddSingleton<CaseService>()
            .AddSingleton<ReviewFollower>()
            .AddHostedService(services => services.GetRequiredService<ReviewFollower>())
            .AddHostedService<LateEventWatch>()
            .AddSingleton<EventHandling>();
        options.Pages.Register(builder.Services);
        ServerMetrics.Register(builder.Services);
        ApiDescription.Register(builder.Services);

        var app = builder.Build();
        var log = app.Services.GetRequiredService<ILogger<Node>>();
        node.Troubled += trouble => ServerLog.Trouble(log, trouble, isStopped: node.Trouble is not null);
        node.Counts.Logged = document => ServerLog.Output(log, document.Output, document.Id, Wording.Printable(document.Json));
        var keys = app.Services.GetRequiredService<KeyRing>().Index;
        if (options.Inner is not null)
            app.UseForwardedHeaders(FromAnyNode());
        app.UseRouting();
        app.UseWhen(options.Pages.Owns, pages =>
        {
            options.Pages.Use(pages);

            // Unless the host sees that their middleware is in place, it adds some for every request.
            foreach (var (name, value) in pages.Properties)
                ((IApplicationBuilder)app).Properties.TryAdd(name, value);
        });
        app.UseWhen(context => !options.Pages.Owns(context), api => api.Use(next => new Gate(next, keys, () => node.Trouble, log).Handle));
        options.Pages.Map(app);
        CaseEndpoints.Map(app);
        EventEndpoints.Map(app);
        DecisionEndpoints.Map(app);
        ResultEndpoints.Map(app);
        ListEndpoints.Map(app);
        PackEndpoints.Map(app);
        LearningEndpoints.Map(app);
        ConnectorEndpoints.Map(app);
        AdminEndpoints.Map(app);
        ApiDescription.Map(app);
        return app;
    }

    private static JsonSerializerOptions Configure(JsonSerializerOptions json)
    {
        json.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
        json.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
        // No answer is ever HTML, and messages must be readable in a terminal.
        json.Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        json.NumberHandling = JsonNumberHandling.Strict;
        // A misspelt `expires_in` must not leave an entry on a list for good.
        json.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
        json.RespectNullableAnnotations = true;
        json.RespectRequiredConstructorParameters = true;
        return json;
    }

    /// <summary>Requests start on the thread that reads their socket. <see cref="Gate"/> moves all but events off it, since they may block.</summary>
    private static void ConfigureSockets(SocketTransportOptions sockets)
    {
        Environment.SetEnvironmentVariable("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", "1");
        sockets.UnsafePreferInlineScheduling = true;
        sockets.WaitForDataBeforeAllocatingBuffer = false;
        sockets.MaxReadBufferSize = ConnectionBufferBytes;
    }

    private static void Configure(KestrelServerOptions kestrel, ConfigurationManager? settings, Action<KestrelServerOptions>? listen)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = ServerLimits.BatchBytes;
        kestrel.Limits.MaxConcurrentConnections = ServerLimits.Connections;
        if (settings is not null)
            kestrel.Configure(settings.GetSection("Kestrel"));
        listen?.Invoke(kestrel);
    }

    /// <summary>Only nodes reach an inner server, and they set these headers whatever their callers sent.</summary>
    private static ForwardedHeadersOptions FromAnyNode()
    {
        var forwarded = new ForwardedHeadersOptions
        {
            ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedHost | ForwardedHeaders.XForwardedProto,
        };
        forwarded.KnownIPNetworks.Clear();
        forwarded.KnownProxies.Clear();
        return forwarded;
    }

    private static Dictionary<string, string?> Defaults(IConfiguration settings, string? urls)
    {
        Dictionary<string, string?> defaults = new()
        {
            ["Logging:LogLevel:Microsoft"] = "Warning",
            // Weir says itself what a failure of a node means, in a line.
            ["Logging:LogLevel:Orleans"] = "None",
            ["Logging:LogLevel:Yarp"] = "None",
            ["Logging:LogLevel:Polly"] = "None",
            ["Logging:LogLevel:Microsoft.AspNetCore.DataProtection"] = "Error",

            // With this on at any level, ASP.NET Core makes a scope and an activity for every request.
            ["Logging:LogLevel:Microsoft.AspNetCore.Hosting.Diagnostics"] = "None",
            // A failed start is reported once, as a plain message.
            ["Logging:LogLevel:Microsoft.Extensions.Hosting"] = "None",
            ["Logging:Console:FormatterName"] = Console.IsErrorRedirected ? "json" : "simple",
            ["Logging:Console:FormatterOptions:TimestampFormat"] = "yyyy-MM-ddTHH:mm:ss.fffZ" + (Console.IsErrorRedirected ? "" : " "),
            ["Logging:Console:FormatterOptions:UseUtcTimestamp"] = "true",
            ["Logging:Console:FormatterOptions:SingleLine"] = "true",
            ["Logging:Console:QueueFullMode"] = "DropWrite",
        };
        // As endpoints, because the control socket is one, and Kestrel ignores plain addresses once it has any.
        urls ??= settings.GetSection("Kestrel:Endpoints").Exists() ? "" : DefaultUrl;
        foreach (var (index, url) in urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Index())
            defaults[$"Kestrel:Endpoints:Urls{index}:Url"] = url;
        return defaults;
    }
}

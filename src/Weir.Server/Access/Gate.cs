using System.Text.Json;
using Microsoft.Extensions.Logging;
using Weir.Language.Diagnostics;
using Weir.Server.Api;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Stores;

namespace Weir.Server.Access;

/// <summary>Every request passes here: its key is checked before its body is read, and any failure becomes a problem document.</summary>
internal sealed class Gate(RequestDelegate next, KeyIndex keys, Func<string?> trouble, ILogger log)
{
    public async Task Handle(HttpContext context)
    {
        var response = context.Response;
        try
        {
            var endpoint = context.GetEndpoint();
            var needs = endpoint?.Metadata.GetMetadata<Needs>() ?? Needs.Admin;
            if (Refuse(context, endpoint, needs) is { } refusal)
            {
                await Problems.Write(response, refusal);
                return;
            }

            if (needs != Needs.Ingest)
                await Task.Yield();
            Requests.CheckChange(context.Request, endpoint);
            await next(context);
            if (response is { StatusCode: >= 400, HasStarted: false, ContentType: null })
                await Problems.Write(response, ExplainEmpty(context));
        }
        catch (Exception error) when (!context.RequestAborted.IsCancellationRequested)
        {
            var problem = Explain(error, trouble(), log);
            // Cutting the connection is the only way left to say that an answer is not whole.
            if (response.HasStarted)
                context.Abort();
            else
                await Problems.Write(response, problem);
        }
    }

    /// <summary>The framework gives these answers without a body.</summary>
    private static ApiException ExplainEmpty(HttpContext context) =>
        new(
            context.Response.StatusCode,
            context.Response.StatusCode switch
            {
                StatusCodes.Status415UnsupportedMediaType => "send `Content-Type: application/json`",
                StatusCodes.Status413PayloadTooLarge => $"the body is larger than {ServerLimits.OtherBodyBytes >> 20} MiB",
                StatusCodes.Status400BadRequest => "the body cannot be read",
                _ => $"no route takes {context.Request.Method} {Wording.Shorten(context.Request.Path)}; /docs lists them",
            }
        );

    private ApiException? Refuse(HttpContext context, Endpoint? endpoint, Needs needs)
    {
        if (needs.AnyOf is not { } roles)
            return null;

        string header = context.Request.Headers.Authorization.ToString();
        var caller = header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) ? keys.Find(header) : ControlSocket.CallerOf(context);
        if (caller is null)
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return new(
                StatusCodes.Status401Unauthorized,
                header.Length == 0 ? "send an API key, as `Authorization: Bearer KEY`" : "the API key is not known, or has been revoked"
            );
        }

        context.Features[typeof(Caller)] = caller;
        return endpoint is not RouteEndpoint || (roles & caller.Role) != 0
            ? null
            : new(
                StatusCodes.Status403Forbidden,
                $"this needs the role {Wording.List(needs.RoleNames, "or")}, and the key has `{caller.Role.Name()}`"
            );
    }

    public static ApiException Explain(Exception error, string? trouble, ILogger log)
    {
        if (error is not (ApiException or BadHttpRequestException or UnknownTypeException or PackRefusedException or UnavailableException))
            ServerLog.RequestFailed(log, error);
        return error switch
        {
            ApiException known => known,
            BadHttpRequestException { InnerException: JsonException json } => ApiException.BadRequest(
                $"the body is not the JSON that this route takes: {json.Message.Split(" Consider updating")[0]}"
            ),
            BadHttpRequestException when error.Message.StartsWith("Implicit body", StringComparison.Ordinal) => ApiException.BadRequest(
                "this route takes a JSON object as its body"
            ),
            BadHttpRequestException bad => new(bad.StatusCode, bad.Message),
            UnknownTypeException => ApiException.BadRequest(error.Message),
            PackRefusedException => new(StatusCodes.Status409Conflict, error.Message),
            UnavailableException or StorageException => new(StatusCodes.Status503ServiceUnavailable, trouble ?? error.Message),
            _ => new(StatusCodes.Status500InternalServerError, "Weir failed on this request; its log has the cause"),
        };
    }
}

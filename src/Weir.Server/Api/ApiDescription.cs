using System.Text.Json.Nodes;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using Scalar.AspNetCore;
using Weir.Engine.Records;
using Weir.Language.Diagnostics;
using Weir.Server.Access;

namespace Weir.Server.Api;

/// <summary>Describes a decision, which is written without a serializer.</summary>
internal sealed record DecisionSchema(
    string Id,
    string Type,
    DateTimeOffset Time,
    string Key,
    string Outcome,
    decimal Score,
    IReadOnlyList<ReasonSchema> Reasons,
    JsonObject Features,
    string Pack,
    IReadOnlyList<ReasonSchema>? Shadow = null,
    bool? Late = null,
    bool? FedBack = null,
    bool? Duplicate = null,
    Dictionary<string, ExplainedInput[]>? Explanations = null,
    Dictionary<string, string>? Fallbacks = null
);

internal sealed record ReasonSchema(string Rule, decimal Score, string Text);

internal sealed record SkippedSchema(bool Skipped);

/// <summary>A route's metadata: it reads its body itself, in one of these media types.</summary>
internal sealed record RawBody(params string[] MediaTypes);

/// <summary>The OpenAPI document, and the reference page that shows it.</summary>
internal static class ApiDescription
{
    private const string SchemeName = "key";

    public static void Register(IServiceCollection services) =>
        services.AddOpenApi(options =>
        {
            options.CreateSchemaReferenceId = type =>
                OpenApiOptions
                    .CreateDefaultSchemaReferenceId(type)
                    ?.Replace("Schema", "", StringComparison.Ordinal)
                    .Replace("View", "", StringComparison.Ordinal);
            options
                .AddOperationTransformer(Describe)
                .AddDocumentTransformer(
                    (document, _, _) =>
                    {
                        Complete(document);
                        return Task.CompletedTask;
                    }
                );
        });

    public static void Map(WebApplication app)
    {
        app.MapOpenApi().WithMetadata(new Needs(Role.Ingest | Role.Viewer | Role.Analyst | Role.Admin));
        // A browser cannot send a key for a page. The page and its copy of the document are the same on every server.
        app.MapOpenApi("/docs/openapi/{documentName}.json").WithMetadata(Needs.NoKey);
        app.MapScalarApiReference("/docs", page =>
                page.WithTitle("Weir API")
                    .WithOpenApiRoutePattern("/docs/openapi/{documentName}.json")
                    .DisableDefaultFonts()
                    .DisableTelemetry()
                    .DisableAgent()
                    .DisableMcp()
                    .HideDeveloperTools()
                    .HideClientButton()
            )
            .WithMetadata(Needs.NoKey);
    }

    private static async Task Describe(OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancel)
    {
        var metadata = context.Description.ActionDescriptor.EndpointMetadata;
        if (metadata.OfType<Needs>().Last() is { AnyOf: not null } needs)
        {
            operation.Security = [new() { [new(SchemeName, context.Document)] = [] }];
            operation.Description = $"{operation.Description} Needs the role {Wording.List(needs.RoleNames, "or")}.".TrimStart();
        }

        if (metadata.OfType<RawBody>().FirstOrDefault() is { } body)
        {
            OpenApiMediaType Of(string media) =>
                new()
                {
                    Schema = new OpenApiSchema { Type = media == EventHandling.OneEvent ? JsonSchemaType.Object : JsonSchemaType.String },
                };
            operation.RequestBody = new OpenApiRequestBody { Required = true, Content = body.MediaTypes.ToDictionary(media => media, Of) };
        }

        foreach (
            var parameter in operation.Parameters?.OfType<OpenApiParameter>().Where(found => found.In == ParameterLocation.Query) ?? []
        )
        {
            parameter.Name = parameter.Name!.ToLowerInvariant();
        }

        context.Document!.AddComponent(nameof(Problem), await context.GetOrCreateSchemaAsync(typeof(Problem), null, cancel));
        operation.Responses!["default"] = new OpenApiResponse
        {
            Description = "An error. After 429 and 503, send the request again.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                [Problems.MediaType] = new() { Schema = new OpenApiSchemaReference(nameof(Problem), context.Document) },
            },
        };
    }

    private static void Complete(OpenApiDocument document)
    {
        document.Info = new()
        {
            Title = "Weir",
            Version = "1",
            Description = "Send a key as `Authorization: Bearer KEY`. Times are RFC 3339 in UTC. Errors are RFC 9457 problem documents.",
        };
        document.Servers = [];
        document.AddComponent<IOpenApiSecurityScheme>(
            SchemeName,
            new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
        );
        // The exporter's own endpoint is not one that the framework can describe.
        document.Paths["/metrics"] = new OpenApiPathItem
        {
            Operations = new()
            {
                [HttpMethod.Get] = new()
                {
                    Tags = new HashSet<OpenApiTagReference> { new("Operations", document) },
                    Summary = "Get the metrics, as Prometheus text",
                    Description = $"Needs the role {Wording.List(Needs.Viewer.RoleNames, "or")}.",
                    Security = [new() { [new(SchemeName, document)] = [] }],
                    Responses = new() { ["200"] = new OpenApiResponse { Description = "OK" } },
                },
            },
        };
    }
}

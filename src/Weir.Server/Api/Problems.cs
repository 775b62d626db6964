using Microsoft.AspNetCore.WebUtilities;

namespace Weir.Server.Api;

/// <summary>An RFC 9457 problem document.</summary>
internal sealed record Problem(string Type, string Title, int Status, string Detail, IReadOnlyList<string>? Errors = null);

internal static class Problems
{
    public const string MediaType = "application/problem+json";

    public static Task Write(HttpResponse response, ApiException error)
    {
        (response.StatusCode, response.ContentLength) = (error.Status, null);
        if (error.Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            response.Headers.RetryAfter = "1";
        return response.WriteAsJsonAsync(
            new Problem("about:blank", ReasonPhrases.GetReasonPhrase(error.Status), error.Status, error.Message, error.Errors),
            WeirServer.Json,
            MediaType
        );
    }
}

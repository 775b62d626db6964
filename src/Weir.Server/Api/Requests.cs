using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.Metadata;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Server.Access;

namespace Weir.Server.Api;

/// <summary>A page of rows. While <paramref name="Next"/> is there, passing it as <c>cursor</c> gives more.</summary>
internal sealed record Page<T>(IReadOnlyList<T> Rows, string? Next = null);

/// <summary>The pieces that routes share.</summary>
internal static class Requests
{
    /// <summary>Says who may call a route and what it does.</summary>
    public static RouteHandlerBuilder For(
        this RouteHandlerBuilder route,
        Needs needs,
        string tag,
        string summary,
        int bodyBytes = ServerLimits.OtherBodyBytes
    ) => route.WithMetadata(needs, new BodyLimit(bodyBytes)).WithTags(tag).WithSummary(summary);

    public static int PageSize(int? limit) =>
        limit is null or (>= 1 and <= ServerLimits.PageRows)
            ? limit ?? ServerLimits.DefaultPageRows
            : throw ApiException.BadRequest($"`limit` is from 1 to {ServerLimits.PageRows:N0}");

    /// <summary>A page of numbered records, read from the highest number down.</summary>
    public static Page<TView> PageOf<T, TView>(List<T> rows, Func<T, long> number, Func<T, TView> view, Func<long, bool> hasMoreBefore) =>
        new(rows.ConvertAll(row => view(row)), rows.Count > 0 && hasMoreBefore(number(rows[^1])) ? $"{number(rows[^1])}" : null);

    public static long? Cursor(string? cursor) =>
        cursor is null ? null
        : NumberText.TryParseDigits(Encoding.UTF8.GetBytes(cursor), out long number) ? number
        : throw ApiException.BadRequest("`cursor` takes the `next` of the page before");

    public static long? Time(string name, string? text, NodaTime.DateTimeZone zone)
    {
        if (text is null)
            return null;
        // An offset's plus sign arrives as a space unless it was escaped.
        string spelt =
            text is [.., >= '0' and <= '9', ' ', _, _, ':', _, _] && text.Contains('T', StringComparison.Ordinal)
                ? $"{text[..^6]}+{text[^5..]}"
                : text;
        return IsoTime.TryParse(Encoding.UTF8.GetBytes(spelt), new(zone), out long micros)
            ? micros
            : throw ApiException.BadRequest($"`{name}` is \"{Wording.Shorten(text)}\", which is not a time such as 2026-03-01T12:00:00Z");
    }

    /// <summary>A request that changes something must not have any part ignored: <c>?dry_run=true</c> is no dry run.</summary>
    public static void CheckChange(HttpRequest request, Endpoint? endpoint)
    {
        if (HttpMethods.IsGet(request.Method) || endpoint is not RouteEndpoint route)
            return;
        if (request.QueryString.HasValue)
        {
            var parameters = route
                .Metadata.OfType<IParameterBindingMetadata>()
                .Where(found =>
                    found.HasTryParse
                    || found.ParameterInfo.ParameterType == typeof(string)
                    || found.ParameterInfo.ParameterType == typeof(string[])
                );
            AllowOnly(
                request,
                [.. parameters.Select(found => found.Name).Where(name => name != "key" && route.RoutePattern.GetParameter(name) is null)]
            );
        }

        // JSON is UTF-8 whatever its charset says, and the framework fails on some valid spellings of that.
        if (request.ContentType is { } type && type.IndexOf(';', StringComparison.Ordinal) is >= 0 and var end)
            request.ContentType = type[..end];
    }

    /// <summary>A misspelt filter would otherwise be ignored, and the answer taken for a filtered one.</summary>
    public static void AllowOnly(HttpRequest request, params string[] names)
    {
        foreach (var (name, values) in request.Query)
        {
            if (!names.Contains(name))
                throw ApiException.BadRequest($"no parameter `{Wording.Shorten(name)}`; {Wording.Choose(name, names)}");
            if (values.Count > 1 && name != "set")
                throw ApiException.BadRequest($"`{name}` is given more than once");
        }
    }

    /// <summary>
    /// The path from a segment on, unescaped once. Routing leaves an escaped slash as it is and unescapes all else, after which
    /// the ids <c>a/b</c> and <c>a%2Fb</c> could not be told apart.
    /// </summary>
    public static string PathFrom(HttpRequest request, int segment)
    {
        string target = request.HttpContext.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0];
        if (target.Split('/').Any(part => Uri.UnescapeDataString(part) is "." or ".."))
            throw ApiException.BadRequest("a path cannot have `.` or `..` as a segment");
        return Uri.UnescapeDataString(target.Split('/', segment + (target.StartsWith('/') ? 2 : 4))[^1]);
    }

    /// <summary>Appends the body. <paramref name="arrived"/> is told each piece's length first, and may refuse it.</summary>
    public static async ValueTask ReadBody(HttpRequest request, ByteBuffer body, Action<long>? arrived = null)
    {
        for (bool isAll = false; !isAll;)
        {
            var read = request.BodyReader.TryRead(out var ready) ? ready : await request.BodyReader.ReadAsync();
            try
            {
                arrived?.Invoke(read.Buffer.Length);
                read.Buffer.CopyTo(body.GetSpan((int)read.Buffer.Length));
                body.Advance((int)read.Buffer.Length);
                isAll = read.IsCompleted;
            }
            finally
            {
                request.BodyReader.AdvanceTo(read.Buffer.End);
            }
        }
    }

    public static async Task<string> ReadYaml(HttpRequest request)
    {
        var body = new ByteBuffer();
        await ReadBody(request, body);
        return Utf8.IsValid(body.Written) ? body.ToString() : throw ApiException.BadRequest("the pack is not UTF-8 text");
    }

    private sealed record BodyLimit(long? MaxRequestBodySize) : IRequestSizeLimitMetadata;
}

using System.IO.Compression;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;

namespace Weir.Web;

/// <summary>The scripts and styles inside this assembly.</summary>
internal static class Assets
{
    private static readonly Dictionary<string, Lazy<Asset>> ByName = typeof(Assets)
        .Assembly.GetManifestResourceNames()
        .ToDictionary(name => name, name => new Lazy<Asset>(() => Read(name)));

    /// <summary>It changes with the content, so a browser may keep the file for good.</summary>
    public static string Url(string name) => $"/assets/{name}?v={ByName[name].Value.Hash}";

    public static IResult Serve(string name, HttpContext context)
    {
        if (ByName.GetValueOrDefault(name)?.Value is not { } asset)
            return Results.NotFound();
        var headers = context.Response.Headers;
        bool zips = context.Request.Headers.AcceptEncoding.ToString().Contains("gzip", StringComparison.Ordinal);
        (headers.CacheControl, headers.Vary, headers.ContentEncoding) = (
            context.Request.Query["v"] == asset.Hash ? "public, max-age=31536000, immutable" : "no-cache",
            "Accept-Encoding",
            zips ? "gzip" : default
        );
        return Results.Bytes(
            zips ? asset.Zipped : asset.Bytes,
            Path.GetExtension(name) switch
            {
                ".css" => "text/css",
                ".js" => "text/javascript",
                _ => "image/svg+xml",
            }
        );
    }

    private static Asset Read(string name)
    {
        using var resource = typeof(Assets).Assembly.GetManifestResourceStream(name)!;
        using MemoryStream plain = new(),
            zipped = new();
        resource.CopyTo(plain);
        using (var zip = new GZipStream(zipped, CompressionLevel.Optimal))
            plain.WriteTo(zip);
        return new(plain.ToArray(), zipped.ToArray(), Convert.ToHexStringLower(SHA256.HashData(plain.ToArray()))[..12]);
    }

    private sealed record Asset(byte[] Bytes, byte[] Zipped, string Hash);
}

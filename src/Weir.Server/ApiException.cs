using Weir.Language.Diagnostics;

namespace Weir.Server;

/// <summary>A request that cannot be met. It becomes a problem document with this status, and the message as its detail.</summary>
internal sealed class ApiException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    /// <summary>For a pack, each of its errors.</summary>
    public IReadOnlyList<string>? Errors { get; init; }

    /// <summary>The same with their places, and the warnings, for an editor.</summary>
    public IReadOnlyList<Diagnostic>? Diagnostics { get; init; }

    public static ApiException BadRequest(string message) => new(StatusCodes.Status400BadRequest, message);

    public static ApiException NotFound(string message) => new(StatusCodes.Status404NotFound, message);

    public static ApiException Forbidden(string message) => new(StatusCodes.Status403Forbidden, message);

    public static ApiException Conflict(string message) => new(StatusCodes.Status409Conflict, message);
}

using Weir.Language.Results;

namespace Weir.Engine.Results;

internal enum DocumentKind : byte
{
    Output,

    /// <summary>An output's document that a server also writes to its own log.</summary>
    LoggedOutput,

    /// <summary>It replaces any earlier row of its report with the same time and key.</summary>
    Row,

    /// <summary>The row of a session that has become part of one that starts earlier.</summary>
    RetractedRow,

    /// <summary>A view's document, as it stands when the input ends.</summary>
    View,
}

/// <summary>A report's row or an output's document. Its bytes are valid only while a sink is being given it.</summary>
internal readonly ref struct Document
{
    public required DocumentKind Kind { get; init; }

    /// <summary>The name of its report or output.</summary>
    public required string Stream { get; init; }

    /// <summary>That of its event, or the start of its window.</summary>
    public required long Time { get; init; }

    /// <summary>Empty for a row.</summary>
    public ReadOnlySpan<byte> Id { get; init; }

    /// <summary>Text for an output. For a row, its <c>per</c> values in their stored form.</summary>
    public required ReadOnlySpan<byte> Key { get; init; }

    /// <summary>See <see cref="Results.Subjects"/>.</summary>
    public required ReadOnlySpan<byte> Subjects { get; init; }

    public required ReadOnlySpan<byte> Json { get; init; }
}

/// <summary>Where the engine's documents go. The host supplies it.</summary>
internal interface IDocumentSink
{
    void Take(in Document document);
}

/// <summary>A document that waits to be decided as an event. <paramref name="Time"/> serves if it has none of its own.</summary>
internal sealed record FedDocument(OutputSource Source, byte[] Json, long Time, bool IsImport);

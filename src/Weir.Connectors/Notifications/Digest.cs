using System.Security.Cryptography;
using System.Text;
using Weir.Connectors.Streams;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Connectors.Notifications;

/// <summary>One message to people about all the documents that were waiting. Its title has nothing that an event said.</summary>
internal sealed record Digest(string Id, string Title, IReadOnlyList<string> Documents, string? Rest)
{
    private const int ShownDocuments = 10,
        ShownChars = 2000;

    /// <summary>An event's own id may be any text, so a header gets a hash of it.</summary>
    public static string IdOf(SinkStream stream, SinkDocument document) =>
        Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{stream.Name} {document.Time} {document.MessageId}")).AsSpan(0, 16)
        );

    public static Digest Of(Pack pack, SinkStream stream, IReadOnlyList<SinkDocument> documents)
    {
        string route = stream.Kind is StreamKind.Outputs or StreamKind.Reports ? $"/v1/{stream.Group}/{stream.Name}" : $"/v1/{stream.Name}";
        return new(
            // A retry may have more documents, and must not be dropped as a repeat then.
            documents.Count == 1
                ? IdOf(stream, documents[0])
                : IdOf(stream, documents[^1] with { MessageId = $"{documents[0].MessageId} {documents[^1].MessageId}" }),
            $"Weir {pack.Name}: {documents.Count:N0} new in {stream.Name}",
            [
                .. documents
                    .Take(ShownDocuments)
                    .Select(document => Wording.Printable(Wording.Shorten(Encoding.UTF8.GetString(document.Json), ShownChars))),
            ],
            documents.Count > ShownDocuments ? $"And {documents.Count - ShownDocuments:N0} more, at {route}." : null
        );
    }
}

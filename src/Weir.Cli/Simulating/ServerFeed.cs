using System.Text.Json.Nodes;
using Weir.Cli.Serving;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Server;
using Weir.Server.Api;

namespace Weir.Cli.Simulating;

/// <summary>Posts batches of events to a server, one after the other, and says what became of them.</summary>
internal static class ServerFeed
{
    private const int Tries = 30;
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    public static async Task<int> Send(IAsyncEnumerable<ByteBuffer> batches, string url)
    {
        using var client = ServerArguments.ClientFor(url);
        SortedDictionary<string, long> fates = new(StringComparer.Ordinal);
        await foreach (var lines in batches)
        {
            foreach (string line in (await Post(client, lines)).Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                var answer = JsonNode.Parse(line)!;
                string fate =
                    answer["error"] is not null ? "rejected"
                    : answer["duplicate"] is not null ? "duplicate"
                    : answer["outcome"]?.ToString() ?? "skipped";
                if ((fates[fate] = fates.GetValueOrDefault(fate) + 1) == 1 && fate == "rejected")
                    Messages.Note($"The first rejection: {answer["error"]}");
            }
        }

        Messages.Note(
            $"Sent {Wording.Count(fates.Values.Sum(), "event")}{string.Concat(fates.Select(fate => $", {fate.Value:N0} {fate.Key}"))}."
        );
        return fates.ContainsKey("rejected") ? ExitStatus.SomeRejected : ExitStatus.Done;
    }

    private static async Task<string> Post(HttpClient client, ByteBuffer lines)
    {
        // With it, a batch that is sent again counts once even where its events have no id.
        string key = Guid.NewGuid().ToString();
        for (int tries = 1; ; tries++)
        {
            using var body = new ReadOnlyMemoryContent(lines.WrittenMemory)
            {
                Headers = { { "Content-Type", EventHandling.ManyEvents }, { "Idempotency-Key", key } },
            };
            try
            {
                using var response = await ServerArguments.Send(client, HttpMethod.Post, "v1/events", body);
                return await response.Content.ReadAsStringAsync();
            }
            catch (ApiException error) when (error.Status is 429 or 503 && tries < Tries)
            {
                await Task.Delay(RetryAfter);
            }
        }
    }
}

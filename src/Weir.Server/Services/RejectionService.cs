using System.Text;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Weir.Language.Values;
using Weir.Server.Api;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Server.Services;

/// <summary><paramref name="Base64"/> has the exact bytes of a text that is not UTF-8.</summary>
internal sealed record RejectedView(
    long Number,
    string Time,
    string Author,
    int Line,
    string Cause,
    string Error,
    string Text,
    string? Base64 = null,
    string? Type = null,
    string? Source = null
);

/// <summary><paramref name="Status"/> is what sending the record would have got.</summary>
internal sealed record ReplayResult(long Number, int Status, JsonNode? Decision = null, string? Error = null);

/// <summary>The records that were rejected, and sending them again once the pack can take them.</summary>
internal sealed class RejectionService(Node node, Intake intake)
{
    // An event without an id would count twice if two replays read it before either removed it.
    private readonly Turns _replays = new();

    public Page<RejectedView> List(int limit, long? before) =>
        Requests.PageOf(
            Shelves.Rejected.ReadBack(node.Stores.Log, before, limit),
            record => record.Number,
            View,
            number => Shelves.Rejected.ReadBack(node.Stores.Log, number, 1).Count > 0
        );

    public async Task<ReplayResult> Replay(long number, string author) => (await Replay(() => [Find(number)], author))[0];

    public async Task<Page<ReplayResult>> ReplayMany(int limit, long? after, string author)
    {
        List<RejectedRecord> Following(long? number, int most) =>
            Shelves.Rejected.Read(node.Stores.Log, Shelves.Rejected.KeyOf(number + 1 ?? 0), most);

        var results = await Replay(() => Following(after, limit), author);
        return new(results, results.Length > 0 && Following(results[^1].Number, 1).Count > 0 ? $"{results[^1].Number}" : null);
    }

    public Task<RejectedView> Discard(long number, string author)
    {
        var record = Find(number);
        return node.Sequencer.Run(ledger =>
        {
            ledger.Log.Writes.Delete(Family.Records, Shelves.Rejected.KeyOf(number));
            ledger.Journal.Audit(author, "rejected.discard", $"{number}");
            return View(record);
        });
    }

    private static RejectedView View(RejectedRecord record) =>
        new(
            record.Number,
            IsoTime.ToString(record.Time),
            record.Author,
            record.Line,
            record.Cause,
            record.Error,
            Encoding.UTF8.GetString(record.Text),
            Utf8.IsValid(record.Text) ? null : Convert.ToBase64String(record.Text),
            record.Type,
            record.Origin?.Place
        );

    private RejectedRecord Find(long number) =>
        Shelves.Rejected.Get(node.Stores.Log, Shelves.Rejected.KeyOf(number))
        ?? throw ApiException.NotFound($"no rejected record has the number {number}; it may have been replayed");

    // They are queued in order, and then share their syncs.
    private Task<ReplayResult[]> Replay(Func<List<RejectedRecord>> read, string author) =>
        _replays.Take(() => Task.WhenAll(read().ConvertAll(record => Send(record, author))));

    private async Task<ReplayResult> Send(RejectedRecord rejected, string author)
    {
        if (rejected.Text.Length == 0)
        {
            return new(
                rejected.Number,
                StatusCodes.Status400BadRequest,
                Error: "no text of the record was kept, so its sender must send it again"
            );
        }

        var submission = new Submission
        {
            Author = author,
            PinnedType = rejected.Type,
            Replays = rejected.Number,
        };
        submission.Text.Append(rejected.Text);
        submission.Records.Add(
            new()
            {
                Text = ..,
                FallbackId = rejected.FallbackId,
                Origin = rejected.Origin,
            }
        );
        try
        {
            await intake.Decide(submission);
        }
        catch (UnknownTypeException error)
        {
            return new(rejected.Number, StatusCodes.Status400BadRequest, Error: error.Message);
        }

        var record = submission.Records[0];
        if (record.Fate is not (Fate.Decided or Fate.Duplicate))
            return new(rejected.Number, EventHandling.StatusOf(record.Fate), Error: record.Error ?? "no event type takes the record");
        return new(rejected.Number, StatusCodes.Status200OK, JsonNode.Parse(intake.Format(submission.Decisions.Written).Written));
    }
}

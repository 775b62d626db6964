using System.Text;
using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Formats.Labels;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Server.Api;
using Weir.Storage.Hosting;
using Weir.Storage.Labels;
using Weir.Storage.Log;
using Weir.Storage.Records;

namespace Weir.Server.Services;

internal sealed record LabelError(long Line, int Status, string Error);

/// <summary><paramref name="Errors"/> are the first of those that have <paramref name="Failed"/>.</summary>
internal sealed record LabelsResult(int Stored, int Unchanged, int Failed, IReadOnlyList<LabelError> Errors);

/// <summary>The type and id are missing once the log no longer has the decision.</summary>
internal sealed record LabelView(string? Type, string? Id, bool Label, string LabelledAt, string Author, int Verdicts);

/// <summary>Takes verdicts on decisions, and shows them.</summary>
internal sealed class LabelService(Node node)
{
    private const int ErrorsListed = 1000;

    private readonly LabelBook _book = new(node);

    /// <summary>Stores the labels that can be, in order. A body with one label that fails is an error as a whole.</summary>
    public async Task<LabelsResult> Add(byte[] body, string? type, string author)
    {
        var pack = node.Active.Pack;
        var usual = type is null
            ? pack.JudgedTypes[0]
            : pack.InputTypeNamed(type)
                ?? throw ApiException.BadRequest(
                    $"no event type `{Wording.Shorten(type)}`; {Wording.Choose(type, [.. pack.InputTypes.Select(known => known.Name)])}"
                );
        List<GivenLabel> given;
        try
        {
            given = [.. LabelReader.Read(InputSource.Of("the body", body), pack, usual).Take(ServerLimits.LabelsPerRequest + 1)];
        }
        catch (InputException error)
        {
            throw ApiException.BadRequest(error.Message);
        }

        if (given.Count is 0 or > ServerLimits.LabelsPerRequest)
            throw ApiException.BadRequest($"send from 1 to {ServerLimits.LabelsPerRequest:N0} labels, each with `id` and `label`");
        var readable = given.FindAll(label => label.Error is null);
        var fates = await _book.Add(readable, author);
        List<LabelError> errors =
        [
            .. given
                .Where(label => label.Error is not null)
                .Select(label => new LabelError(label.Line, StatusCodes.Status400BadRequest, label.Error!)),
            .. readable
                .Where((_, index) => fates[index] == LabelFate.NoDecision)
                .Select(label => new LabelError(label.Line, StatusCodes.Status404NotFound, NoDecision(label.Type, label.Id))),
        ];
        return (given, errors) is ([_], [var only])
            ? throw new ApiException(only.Status, only.Error)
            : new(
                fates.Count(fate => fate == LabelFate.Stored),
                fates.Count(fate => fate == LabelFate.Unchanged),
                errors.Count,
                [.. errors.OrderBy(error => error.Line).Take(ErrorsListed)]
            );
    }

    public Task<List<LabelFate>> Add(IEnumerable<GivenLabel> labels, string author) => _book.Add(labels, author);

    /// <summary>Null for a decision without a label.</summary>
    public async Task<LabelView?> Find(string type, string id)
    {
        long position = await node.Sequencer.Run(ledger =>
            ledger.Active.Shapes.Any(shape => shape.Type == type)
            && !ledger.Log.Find(type, Encoding.UTF8.GetBytes(id), out long found).IsEmpty
                ? found
                : -1
        );
        return position < 0 ? throw ApiException.NotFound(NoDecision(type, id))
            : LabelBook.At(node.Stores.Log, position) is { } label
                ? new(type, id, label.IsFraud, IsoTime.ToString(label.Time), label.Author, label.Verdicts)
            : null;
    }

    public async Task<Page<LabelView>> List(int limit, long? before)
    {
        var changes = Shelves.LabelChanges.ReadBack(node.Stores.Log, before, limit);
        var view = await LogView.Of(node);
        LabelView Describe(LabelChange change)
        {
            var bytes = view.DecisionAt(change.Position);
            var (type, id) = bytes.IsEmpty
                ? default
                : (view.Shapes[new DecisionRecord(bytes).Shape].Type, Encoding.UTF8.GetString(new DecisionRecord(bytes).Id));
            return new(type, id, change.Verdict.IsFraud, IsoTime.ToString(change.Verdict.KnownAt), change.Author, change.Verdict.Number);
        }

        return Requests.PageOf(
            changes,
            change => change.Number,
            Describe,
            number => Shelves.LabelChanges.ReadBack(node.Stores.Log, number, 1).Count > 0
        );
    }

    private static string NoDecision(string type, string id) =>
        $"no `{Wording.Shorten(type)}` with the id \"{Wording.Shorten(id)}\" has been decided, or the log no longer has it";
}

using System.Buffers.Text;
using System.Text;
using Weir.Engine.Records;
using Weir.Formats.Labels;
using Weir.Language.Values;
using Weir.Server.Api;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Log;
using Weir.Storage.Records;
using Weir.Storage.Review;
using Weir.Storage.Stores;

namespace Weir.Server.Review;

/// <summary>Finds and changes cases. A change is synced with its audit entry, and is refused if it rests on a revision that is no longer the case's.</summary>
internal sealed class CaseService(Node node, LabelService labels, ReviewFollower follower)
{
    private const int MostCasesRead = 10_000;

    /// <summary>By <see cref="Priority"/>.</summary>
    public long[] OpenCounts => ReviewMarks.Of(node.Stores.Log).Open;

    /// <summary>Open cases by priority and then age, and others the latest first.</summary>
    public Page<CaseView> List(CaseFilters filters)
    {
        if (filters.Status is not (null or "open" or "closed"))
            throw ApiException.BadRequest("`status` is `open` or `closed`");
        if (filters.Cursor is not null && !Base64Url.IsValid(filters.Cursor))
            throw ApiException.BadRequest("`cursor` takes the `next` of the page before");
        var judged = node.Active.Pack.JudgedTypes[0];
        string field = filters.Field ?? judged.Fields[judged.KeySlot].Name;
        var (prefix, backwards) = filters switch
        {
            { Key: { } key } => (CaseIndex.OfKey(field, node.AsStored(field, key)), true),
            { Status: "closed" } => (CaseIndex.Closed, true),
            { Assignee: { Length: > 0 } assignee } => (CaseIndex.Assigned(assignee), false),
            _ => (CaseIndex.Queue, false),
        };
        bool Fits(StoredCase found) =>
            (filters.Status is null || filters.Status == "open" == found.Closed is null)
            && (filters.Assignee is null || filters.Assignee.Equals(found.Assignee ?? "", StringComparison.OrdinalIgnoreCase))
            && (filters.Rule is null || found.Rules.Contains(filters.Rule));

        var (rows, limit, read, last, hasMore) = (new List<CaseView>(), Requests.PageSize(filters.Limit), 0, Array.Empty<byte>(), false);
        CaseIndex.Scan(
            node.Stores.Log,
            prefix,
            filters.Cursor is null ? null : Base64Url.DecodeFromChars(filters.Cursor),
            backwards,
            (found, place) =>
            {
                if (hasMore = rows.Count == limit || ++read > MostCasesRead)
                    return false;
                last = place;
                if (Fits(found))
                    rows.Add(CaseView.Of(found));
                return true;
            }
        );
        return new(rows, hasMore ? Base64Url.EncodeToString(last) : null);
    }

    public StoredCase Stored(long number) => Shelves.Cases.Get(node.Stores.Log, Shelves.Cases.KeyOf(number)) ?? throw NoCase(number);

    public CaseView Find(long number) => Describe(Stored(number));

    public Task<CaseView> Assign(long number, CaseAssignment wanted, string author) =>
        Change(number, wanted.Revision, author, "assign", CheckText("assignee", wanted.Assignee, ServerLimits.NameChars), (found, _) =>
        {
            RequireOpen(found).Assignee = CheckText("assignee", wanted.Assignee, ServerLimits.NameChars);
            return Task.CompletedTask;
        });

    public Task<CaseView> Comment(long number, string text, string author) =>
        Change(
            number,
            null,
            author,
            "comment",
            CheckText("comment", text, ServerLimits.CaseCommentChars) ?? throw ApiException.BadRequest("the comment is empty"),
            (_, _) => Task.CompletedTask
        );

    /// <summary>Gives its decisions the verdict as their label. The labels come first, so after a crash between the two the case is still open.</summary>
    public async Task<CaseView> Close(long number, CaseVerdict given, string author)
    {
        if (given.Verdict is not ("fraud" or "legitimate") || given.Decisions < 0)
            throw ApiException.BadRequest("`verdict` is `fraud` or `legitimate`, and `decisions` is not negative");
        var closed = await Change(
            number,
            given.Revision,
            author,
            given.Verdict,
            CheckText("comment", given.Comment, ServerLimits.CaseCommentChars),
            async (found, edit) =>
            {
                (RequireOpen(found).Closed, found.IsFraud) = (node.Options.Now, given.Verdict == "fraud");
                if (given.Decisions < found.Positions.Count)
                    PassOn(found, given.Decisions.Value, edit);
                await labels.Add(NamesOf(found).Select(name => new GivenLabel(0, name.Type, name.Id, found.IsFraud.Value, null)), author);
            }
        );
        await follower.Step();
        return closed;
    }

    /// <summary>Its labels stand until it is closed again.</summary>
    public Task<CaseView> Reopen(long number, int revision, string author) => Change(number, revision, author, "reopen", null, (found, _) =>
        {
            if (node.Stores.Log.Get(Family.Records, CaseIndex.OpenOf(found.Field, found.Key)) is { } open)
            {
                throw ApiException.Conflict(
                    $"case {Keys.NumberOf(open)} is open for this key; to correct a verdict of this one, label its decisions"
                );
            }

            (found.Closed, found.IsFraud) = (null, null);
            return Task.CompletedTask;
        });

    private static ApiException NoCase(long number) => ApiException.NotFound($"there is no case {number}");

    private static StoredCase RequireOpen(StoredCase found) =>
        found.Closed is null ? found : throw ApiException.Conflict("the case is closed; reopen it first");

    private static string? CheckText(string name, string? text, int mostChars) =>
        text?.Length > mostChars ? throw ApiException.BadRequest($"the {name} may have {mostChars:N0} characters")
        : string.IsNullOrWhiteSpace(text) ? null
        : text.Trim();

    private void PassOn(StoredCase found, int seen, CaseEdit edit)
    {
        var (view, unseen) = (LogView.OfDecisions(node.Stores.Log), found.Positions[seen..]);
        edit.Keep(found, found.Positions[..seen], view);
        foreach (long position in unseen)
        {
            if (view.DecisionAt(position) is { IsEmpty: false } bytes)
                edit.Add(position, new(bytes));
        }
    }

    private List<DecisionName> NamesOf(StoredCase found)
    {
        var (view, shapes) = (LogView.OfDecisions(node.Stores.Log), node.Active.Shapes);
        DecisionName? NameAt(long position) =>
            view.DecisionAt(position) is { IsEmpty: false } bytes && new DecisionRecord(bytes) is var decision
                ? new(shapes[decision.Shape].Type, Encoding.UTF8.GetString(decision.Id))
                : null;
        return [.. found.Positions.Select(NameAt).OfType<DecisionName>()];
    }

    private CaseView Describe(StoredCase found) =>
        CaseView.Of(found) with
        {
            Decisions = NamesOf(found),
            Notes = [.. found.Notes.Select(note => new NoteView(IsoTime.ToString(note.Time), note.Author, note.Action, note.Text))],
        };

    private Task<CaseView> Change(
        long number,
        int? revision,
        string author,
        string action,
        string? text,
        Func<StoredCase, CaseEdit, Task> change
    )
    {
        var sequencer = node.Sequencer;
        return sequencer.Ledger.CaseTurns.Take(async () =>
        {
            var edit = new CaseEdit(sequencer.Ledger.Stores.Log, sequencer.Ledger.Active);
            var found = edit.Take(number) ?? throw NoCase(number);
            if (revision is not null && revision != found.Revision)
            {
                throw ApiException.Conflict(
                    $"{found.Notes.LastOrDefault(note => note.Action != "comment")?.Author ?? "someone"} has changed the case meanwhile; look at it again"
                );
            }

            if (found.Notes.Count >= StoredCase.MostNotes && action is not ("fraud" or "legitimate"))
                throw ApiException.Conflict($"a case takes {StoredCase.MostNotes} comments and changes; it can still be closed");
            await change(found, edit);
            found.Revision += revision is null ? 0 : 1;
            found.Notes.Add(new(node.Options.Now, author, action, text));

            // A comment may name the customer, and the audit trail is never erased.
            await sequencer.Run(ledger =>
            {
                edit.WriteTo(ledger.Log.Writes);
                bool closes = action is "fraud" or "legitimate";
                ledger.Journal.Audit(
                    author,
                    closes ? "case.close" : $"case.{action}",
                    $"{number}",
                    closes ? action
                        : action == "assign" ? text
                        : null
                );
                return true;
            });
            return Describe(found);
        });
    }
}

using Weir.Language.Values;
using Weir.Storage.Review;

namespace Weir.Server.Review;

internal sealed record NoteView(string Time, string Author, string Action, string? Text = null);

internal sealed record DecisionName(string Type, string Id);

/// <summary><paramref name="Status"/> is <c>open</c>, <c>fraud</c> or <c>legitimate</c>. A list of cases has no <paramref name="Decisions"/> or <paramref name="Notes"/>.</summary>
internal sealed record CaseView(
    long Number,
    int Revision,
    string Status,
    string Priority,
    string Field,
    string Key,
    string FirstTime,
    string LastTime,
    long Flagged,
    long Blocked,
    decimal Amount,
    IReadOnlyList<string> Rules,
    string? Assignee = null,
    string? ClosedAt = null,
    IReadOnlyList<DecisionName>? Decisions = null,
    IReadOnlyList<NoteView>? Notes = null
)
{
    public static CaseView Of(StoredCase found) =>
        new(
            found.Number,
            found.Revision,
            found.IsFraud switch
            {
                null => "open",
                true => "fraud",
                false => "legitimate",
            },
            found.Priority.ToString().ToLowerInvariant(),
            found.Field,
            found.Key,
            IsoTime.ToString(found.FirstTime),
            IsoTime.ToString(found.LastTime),
            found.Flagged,
            found.Blocked,
            found.Amount,
            found.Rules,
            found.Assignee,
            found.Closed is { } time ? IsoTime.ToString(time) : null
        );
}

/// <summary><paramref name="Status"/> is <c>open</c>, the default, or <c>closed</c>. A <paramref name="Key"/> gives its cases of either kind.</summary>
internal sealed record CaseFilters(
    string? Status = null,
    string? Assignee = null,
    string? Rule = null,
    string? Key = null,
    string? Field = null,
    int? Limit = null,
    string? Cursor = null
);

/// <summary><paramref name="Revision"/> is the one that the caller has seen. Without an <paramref name="Assignee"/>, the case is nobody's.</summary>
internal sealed record CaseAssignment(int Revision, string? Assignee = null);

internal sealed record CaseComment(string Text);

/// <summary><paramref name="Decisions"/> is how many the caller has seen. Any that came later go on to a new case.</summary>
internal sealed record CaseVerdict(int Revision, string Verdict, int? Decisions = null, string? Comment = null);

internal sealed record CaseRevision(int Revision);

using System.Globalization;
using System.Text;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;

namespace Weir.Learning.Measures;

/// <summary>An event whose outcome differs. An outcome is null where that pack gave the event no decision.</summary>
internal sealed record ChangedDecision(
    string Type,
    string Id,
    string Time,
    string Key,
    string? Before,
    string? After,
    IReadOnlyList<string> RulesBefore,
    IReadOnlyList<string> RulesAfter,
    decimal Amount,
    bool? IsFraud
);

internal sealed record Transition(string? Before, string? After, long Events, decimal Amount, long Frauds, long Legitimate);

/// <summary><paramref name="Decisions"/> may be fewer than <paramref name="Changed"/>.</summary>
internal sealed record ChangeReport(long Changed, IReadOnlyList<Transition> Transitions, IReadOnlyList<ChangedDecision> Decisions)
{
    public static ChangeReport Of(IReadOnlyList<ChangedDecision> changes) =>
        new(
            changes.Count,
            [
                .. changes
                    .GroupBy(change => (change.Before, change.After))
                    .Select(group => new Transition(
                        group.Key.Before,
                        group.Key.After,
                        group.Count(),
                        group.Sum(change => change.Amount),
                        group.Count(change => change.IsFraud == true),
                        group.Count(change => change.IsFraud == false)
                    ))
                    .OrderByDescending(transition => transition.Events),
            ],
            changes
        );
}

/// <summary>Matches two packs' decisions on one history. It keeps only those that are not ALLOW, so an event that one allows and the other rejects is no change.</summary>
internal sealed class Differences
{
    public const int MostKept = 5_000_000;

    private readonly Dictionary<long, ChangedDecision> _unmatched = [];
    private readonly List<ChangedDecision> _changes = [];

    /// <summary>An event's decision must come here before it comes to <see cref="After"/>.</summary>
    public void Before(in Judged judged, bool? isFraud)
    {
        if (judged.Decision.Outcome != Outcome.Allow)
        {
            _unmatched[judged.Identity] = Describe(judged, isFraud) with
            {
                Before = judged.Decision.Outcome.Name(),
                RulesBefore = judged.Rules,
            };
        }
    }

    public void After(in Judged judged, bool? isFraud)
    {
        _unmatched.Remove(judged.Identity, out var before);
        string outcome = judged.Decision.Outcome.Name(),
            earlier = before?.Before ?? Outcome.Allow.Name();
        if (outcome != earlier)
            _changes.Add((before ?? Describe(judged, isFraud)) with { Before = earlier, After = outcome, RulesAfter = judged.Rules });
    }

    /// <summary>Gives the changes since the last call, by time. What has come only to <see cref="Before"/> by now got no decision after.</summary>
    public List<ChangedDecision> Take()
    {
        List<ChangedDecision> taken =
        [
            .. _changes.Concat(_unmatched.Values).OrderBy(change => DateTimeOffset.Parse(change.Time, CultureInfo.InvariantCulture)),
        ];
        _changes.Clear();
        _unmatched.Clear();
        return taken;
    }

    private ChangedDecision Describe(in Judged judged, bool? isFraud) =>
        _unmatched.Count + _changes.Count >= MostKept
            ? throw new LearningException($"there are over {MostKept:N0} decisions to compare that are not ALLOW; choose a shorter period")
            : new(
                judged.Type.Name,
                Encoding.UTF8.GetString(judged.Decision.Id),
                IsoTime.ToString(judged.Decision.Time),
                Encoding.UTF8.GetString(judged.Decision.Key),
                null,
                null,
                [],
                [],
                judged.Amount,
                isFraud
            );
}

using System.Runtime.InteropServices;
using System.Text.Json;
using Weir.Cluster.Keeping;
using Weir.Formats.Json;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Cluster.Deciding;

/// <summary>What a wave means for its submissions: first as the keeper is to store it, and once it has, as their records' fates.</summary>
internal sealed class Settlement(List<Flight> flights, List<Flight> later, List<Submission> submissions, bool isProtected)
{
    /// <summary>Records that never became events go with the first wave that is committed.</summary>
    private readonly List<(Submission Submission, int Record)> _unread =
    [
        .. submissions.SelectMany(submission =>
            submission
                .Records.Index()
                .Where(record => record.Item is { IsSettled: false, Fate: not Fate.Waiting })
                .Select(record => (submission, record.Index))
        ),
    ];

    /// <summary>
    /// A connector reads again from its stored position. If some of its records must not come twice, the position is stored with the first
    /// wave, and so is the rest of the batch, as debts.
    /// </summary>
    private readonly HashSet<Submission?> _deferring =
    [
        .. flights.Where(flight => flight is { Submission.Positions.Count: > 0, MustNotRepeat: true }).Select(flight => flight.Submission),
    ];

    /// <summary>What is still the exchange's to decide, besides the debts that the commit gives.</summary>
    public List<Flight> Left => later.FindAll(flight => !_deferring.Contains(flight.Submission));

    private IEnumerable<Flight> Deferred => later.Where(flight => _deferring.Contains(flight.Submission));

    public WaveResult For(Ticket ticket, long numbered, Wave wave, TimeSpan took)
    {
        var (fates, rejected, replayed) = (new int[Enum.GetValues<Fate>().Length], new List<RejectedRecord>(), new List<long>());
        void Note(Submission submission, SubmittedRecord record)
        {
            fates[(int)record.Fate]++;
            if (submission.Replays is { } number && record.Fate is Fate.Decided or Fate.Duplicate)
                replayed.Add(number);
            else if (submission.Replays is null && record.Fate.IsRejection())
                rejected.Add(submission.RejectionOf(record, isProtected, 0));
        }
        _unread.ForEach(unread => Note(unread.Submission, unread.Submission.Records[unread.Record]));
        foreach (var flight in flights)
        {
            var now = flight.Now;
            if (flight.Submission is { } submission)
                Note(submission, submission.Records[flight.Record] with { Fate = now.Fate, Error = now.Error });
            else
                fates[(int)now.Fate]++;
            if (flight.Deferred is { } deferred && now.Fate.IsRejection())
                rejected.Add(deferred.Rejection with { Cause = now.Fate.Name(), Error = now.Error! });
            if (flight.Debt is { Output: { } output } debt && now.Error is not null)
            {
                rejected.Add(
                    new(
                        0,
                        0,
                        $"output {output}",
                        1,
                        now.Fate.Name(),
                        FeedbackDecider.Refusal(output, now.Error),
                        debt.Json!,
                        debt.PinnedType,
                        null
                    )
                );
            }
        }
        return new(
            ticket,
            [.. flights.Where(flight => flight.Now.Fate == Fate.Decided).Select(flight => flight.Now.Decision!)],
            numbered,
            fates,
            [.. rejected.Select(record => JsonSerializer.SerializeToUtf8Bytes(record, StoredJson.Options))],
            [.. replayed],
            [.. flights.Select(flight => flight.Debt?.Number).OfType<long>()],
            [.. Deferred.Select(DebtOf)],
            [
                .. submissions
                    .Except(Left.Select(flight => flight.Submission).OfType<Submission>())
                    .SelectMany(submission => submission.Positions)
                    .Select(position => (position.Source, position.Position)),
            ],
            [.. wave.ModelErrors],
            took
        );
    }

    public void Apply()
    {
        // A connector asks only whether its records are safe, and they come back as debts.
        foreach (var flight in Deferred)
            flight.Now = new(null) { Fate = Fate.Skipped };
        foreach (var (submission, index) in _unread)
            CollectionsMarshal.AsSpan(submission.Records)[index].IsSettled = true;
        foreach (var flight in flights.Concat(Deferred))
        {
            if (flight.Submission is not { } submission)
                continue;
            ref var record = ref CollectionsMarshal.AsSpan(submission.Records)[flight.Record];
            int start = submission.Decisions.Length;
            submission.Decisions.Append(flight.Now.Decision);
            (record.Fate, record.Error, record.Decision, record.IsSettled) = (
                flight.Now.Fate,
                flight.Now.Error,
                start..submission.Decisions.Length,
                true
            );
        }
    }

    private Debt DebtOf(Flight flight)
    {
        var submission = flight.Submission!;
        var kept = submission.RejectionOf(submission.Records[flight.Record] with { Error = "" }, isProtected, 0);
        return Debt.Of(
            new(0, 0, flight.Event, flight.FallbackId) { IsImport = submission.IsImport, Deferred = new(kept, submission.MayBeOldRepeat) }
        );
    }
}

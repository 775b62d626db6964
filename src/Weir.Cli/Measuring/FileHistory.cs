using Weir.Cli.Running;
using Weir.Engine;
using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning;
using Weir.Learning.Histories;
using Weir.Learning.Labels;

namespace Weir.Cli.Measuring;

/// <summary>Files of events, read and ordered as <c>weir run</c> does it.</summary>
internal sealed class FileHistory(Func<Pack, InputSet> open, LabelColumn? column, LabelSet labels, long? labelDelayMicros) : IHistory
{
    private const int RejectionsShown = 10;

    private readonly ByteBuffer _events = new();
    private readonly List<(Range Event, bool? IsFraud)> _upcoming = [];

    public PlayCounts Play(Pack pack, Period period, JudgedHandler handle, CancellationToken stop)
    {
        var inputs = open(column?.AddTo(pack) ?? pack);
        var tally = new RunTally(pack, []);
        var rejections = new RejectionWriter(inputs, null, tally) { MostShown = RejectionsShown };
        using var trial = new Trial(pack, period, inputs.Plan.MaskKey, handle) { Labels = labels };
        if (new LabelSchedule(trial.Pack, trial.Engine, labelDelayMicros) is { IsNeeded: true } schedule)
            trial.Schedule = schedule;

        // Sorted, nothing after the period can change it.
        long end = inputs.InTimeOrder ? period.To : long.MaxValue;
        bool isWhole = OrderedEntries
            .Of(inputs, tally, stop)
            .All(block => !stop.IsCancellationRequested && Decide(block.Written, trial, inputs, rejections, end));
        stop.ThrowIfCancellationRequested();
        if (isWhole)
            trial.Finish();
        if (column is { HasFoundAny: false } && trial.Engine.Progress.Decided > 0)
            throw new LearningException($"no record has a label in `{column.Name}`; check that name against the files");
        return new(tally.Rejected, [.. Warnings(pack, trial, isWhole)]);
    }

    private IEnumerable<string> Warnings(Pack pack, Trial trial, bool isWhole)
    {
        if (isWhole && labels.Unmatched is > 0 and var unmatched)
            yield return $"{unmatched:N0} of {Wording.Count(labels.Count, "label")} match no event by type and id";
        if (trial.Schedule is not null && labelDelayMicros is null && !labels.HasTimes && (column is not null || labels.Count > 0))
            yield return "the pack's features were told of no label, since none has a time; add --label-delay, or a column `labelled_at`";
        if (pack.Models.Any(model => model is { Url: not null, Scorer: not null }))
            yield return "a scorer elsewhere was asked now, and may not answer as it did then";
    }

    // False once an event is at or past the end.
    private bool Decide(Span<byte> entries, Trial trial, InputSet inputs, RejectionWriter rejections, long end)
    {
        for (var lookAhead = trial.Engine.LookAhead; !entries.IsEmpty;)
        {
            _events.Clear();
            _upcoming.Clear();
            for (var ahead = entries; _upcoming.Count < lookAhead.Events && InputEntry.TryTake(ref ahead, out var next);)
                Prepare(next, inputs, lookAhead);
            lookAhead.Fetch();
            foreach (var (place, isFraud) in _upcoming)
            {
                InputEntry.TryTake(ref entries, out var entry);
                var input = new EventRecord(_events.Written[place]);
                if (entry.Event.IsEmpty)
                    rejections.Write(entry, null);
                else if (input.Time >= end)
                    return false;
                else if (!trial.Decide(input, entry.Place, isFraud))
                    rejections.Write(entry, trial.Engine.Error);
            }
        }

        return true;
    }

    private void Prepare(InputEntry entry, InputSet inputs, LookAhead lookAhead)
    {
        var (start, isFraud) = (_events.Length, (bool?)null);
        if (column is null || entry.Event.IsEmpty)
            _events.Append(entry.Event);
        else
            isFraud = column.TakeFrom(entry, inputs, _events);

        _upcoming.Add((start.._events.Length, isFraud));
        if (!entry.Event.IsEmpty)
            lookAhead.Expect(new(_events.Written[start..]));
    }
}

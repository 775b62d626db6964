using System.IO.Hashing;
using Weir.Cluster.Keeping;
using Weir.Engine;
using Weir.Engine.Features;
using Weir.Engine.Records;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir.Cluster.Deciding;

/// <summary>
/// An engine without state or rules, on the node that takes an event. It answers duplicates, rejects what the event alone shows to be
/// wrong, steps the stream clock, and lists what the event needs of other keys' groups.
/// </summary>
internal sealed class Screen
{
    private readonly DistantPlan _plan;
    private readonly GivenArchive _archive = new();
    private readonly DecisionEngine _engine;
    private readonly ByteBuffer _output = new(),
        _scratch = new();

    public Screen(ActivePack active, DistantPlan plan)
    {
        _plan = plan;
        var pack = DistantPlan.Rewrite(active.Pack, (type, feature) => plan.IsPlain(type, feature.Name) ? null : _ => Value.Null);
        pack = pack with
        {
            Models = [],
            Types =
            [
                .. pack.Types.Select(type =>
                    type with
                    {
                        Rules = [],
                        Models = [],
                        Thresholds = default,
                        Require = plan.IsRequirePlain(type) ? type.Require : null,
                    }
                ),
            ],
        };
        _engine = new(pack, _archive, new([], active.Shapes, null, new()) { ResultTables = active.Version.ResultTables });
    }

    /// <summary>Gives the highest number that an assigned id can have taken.</summary>
    public long Run(Ticket ticket, PackView view, List<Flight> flights)
    {
        lock (_engine)
        {
            var saved = new ByteReader(ticket.Progress);
            _engine.Progress.Restore(ref saved);
            view.LendLists(_engine.LastEvent);
            flights.ForEach(Run);
            return _engine.Progress.Decided;
        }
    }

    private void Run(Flight flight)
    {
        var (now, progress, frame) = (flight.Now, _engine.Progress, _engine.LastEvent);
        if (
            !flight.IsFedBack
            && new EventRecord(flight.Event) is { IsTimeless: true } input
            && (!flight.IsImport || input.Time > progress.WallClock)
        )
        {
            EventRecord.SetTime(flight.Event, progress.WallClock);
        }

        _output.Clear();
        _archive.Earlier = now.Earlier;
        var verdict = _engine.Decide(
            new(flight.Event),
            _output,
            new()
            {
                FallbackId = flight.FallbackId,
                IsFedBack = flight.IsFedBack,
                IsImport = flight.IsImport,
                MayBeOldRepeat = flight.MayBeOldRepeat,
            }
        );
        if (verdict != Verdict.Decided)
        {
            (now.Fate, now.Error, now.Decision) = (
                (Fate)verdict,
                verdict == Verdict.Duplicate ? null : _engine.Error,
                verdict == Verdict.Duplicate ? _output.Written.ToArray() : null
            );
            return;
        }

        try
        {
            ListErrands(flight, frame, progress.Horizon);
        }
        catch (OverflowException)
        {
            // Its own group will come to the same, and name the feature.
            flight.IsCareful = true;
            now.Errands.Clear();
        }
        var id = frame.EventId;
        now.Screened = new(
            flight.Event,
            flight.Key,
            frame.Text.Bytes(in id).ToArray(),
            progress.Clock,
            progress.Horizon,
            flight.IsFedBack,
            flight.IsImport,
            flight.IsCareful,
            []
        );
    }

    private void ListErrands(Flight flight, Frame frame, long horizon)
    {
        var (now, uses) = (flight.Now, _plan.UsesOf(flight.Type));
        foreach (var use in uses)
        {
            var key = use.IsKeyPlain ? use.KeyOf(frame, _scratch) : default;
            if (use.IsKeyPlain && key.IsNull)
                continue;
            if (!use.IsEarly)
            {
                now.LateUses.Add(
                    (
                        use.Store,
                        use.IsKeyPlain ? XxHash3.HashToUInt64(frame.Text.Bytes(in key)) : null,
                        use.Feeds && !(use.IsValuePlain && use.AddedValue(frame).IsNull)
                    )
                );
            }

            if (use.IsReadPlain)
                now.Errands.Add(use.Errand(adds: false, use.OwnValue(frame), frame, horizon, _scratch));
        }
        foreach (var use in uses)
        {
            if (
                use is { IsEarly: true, AddsForStore: true }
                && !flight.IsCareful
                && !use.KeyOf(frame, _scratch).IsNull
                && use.AddedValue(frame) is { IsNull: false } value
            )
            {
                now.Errands.Add(use.Errand(adds: true, value, frame, horizon, _scratch));
                if (use.Aggregation.Function == AggregateFunction.Sum && Math.Abs(Numbers.ToDouble(value)) > FeatureRunner.LargeAmount)
                    flight.BeCareful();
            }
        }
    }
}

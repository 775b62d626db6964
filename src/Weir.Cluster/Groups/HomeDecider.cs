using Weir.Cluster.Deciding;
using Weir.Cluster.Keeping;
using Weir.Engine;
using Weir.Engine.Features;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Cluster.Groups;

/// <summary>The engine of one machine, deciding the events of a group's keys. A feature of another key is read from what was gathered for it.</summary>
internal sealed class HomeDecider
{
    private readonly DistantPlan _plan;
    private readonly DecisionEngine _engine;
    private readonly KeyTable[][] _tables;
    private readonly ByteBuffer _output = new(),
        _scratch = new();
    private readonly List<Errand> _additions = [];
    private readonly List<(string, string)> _modelErrors = [];
    private HomeEvent _event = null!;
    private HomeAnswer? _need;

    public HomeDecider(PackView view, IStateBackend backend)
    {
        _plan = view.Plan;
        var pack = DistantPlan.Rewrite(view.Pack, (type, feature) =>
            _plan.UseOf(type, feature) is { } use ? frame => Read(use, frame) : null
        );
        _engine = new(
            pack,
            new GivenArchive(),
            new(_plan.Layout, view.Active.Shapes, backend, new())
            {
                ResultTables = view.Active.Version.ResultTables,
                BeforeCommit = ListAdditions,
            }
        );
        _engine.Models.Failed = (model, cause) => _modelErrors.Add((model, cause));
        _tables =
        [
            .. pack.Types.Select(type =>
                type.Features.Select(feature => feature.Use)
                    .OfType<AggregationUse>()
                    .Select(use => State.PlaceOf(use.Aggregation).Table)
                    .Distinct()
                    .ToArray()
            ),
        ];
    }

    public FeatureState State => _engine.State;

    public KeyTable[] TablesOf(HomeEvent input) => _tables[new EventRecord(input.Event).TypeIndex];

    public HomeAnswer?[] Decide(Ticket ticket, PackView view, HomeEvent[] events)
    {
        view.LendLists(_engine.LastEvent);
        _engine.Progress.WallClock = ticket.WallClock;
        HashSet<string> waiting = [];
        var answers = new HomeAnswer?[events.Length];
        // A node's groups share the pack, whose scorers each serve one thread at a time.
        lock (view.Pack.Models.Any(model => model.Scorer is not null) ? view.Active : (object)_engine)
        {
            foreach (var (index, input) in events.Index())
            {
                if (!waiting.Contains(input.Key) && (answers[index] = Decide(input)).Need is not null)
                    waiting.Add(input.Key);
            }
        }
        return answers;
    }

    private HomeAnswer Decide(HomeEvent input)
    {
        (_event, _need) = (input, null);
        _output.Clear();
        _additions.Clear();
        _modelErrors.Clear();
        _engine.Progress.Follow(input.Clock, input.Horizon);
        var verdict = _engine.Decide(
            new(input.Event),
            _output,
            new()
            {
                FallbackId = input.Id,
                IsFedBack = input.IsFedBack,
                IsImport = input.IsImport,
                IsClockGiven = true,
            }
        );
        return _need
            ?? (
                verdict == Verdict.Decided
                    ? new(_output.Written.ToArray(), [.. _additions], ModelErrors: [.. _modelErrors])
                    : new(Verdict: (byte)verdict, Error: _engine.Error)
            );
    }

    private Value Read(DistantUse use, Frame frame) =>
        use.KeyOf(frame, _scratch).IsNull ? Value.Null : Read(use, use.Aggregation.Index, frame, null);

    private Value Read(DistantUse use, int slot, Frame frame, Value? own)
    {
        foreach (var read in _event.Reads)
        {
            if (read.Slot != slot)
                continue;
            var input = new ByteReader(read.Value);
            return input.AtEnd ? throw RejectionException.Overflow($"feature `{use.Name}`") : ValueCodec.Read(ref input, frame.Text);
        }
        // The engine changes nothing for a rejected event, which is tried again once this has been gathered.
        _need = new(Need: use.Errand(adds: false, own ?? use.OwnValue(frame), frame, _event.Horizon, _scratch), NeedSlot: slot);
        throw new RejectionException("it waits for another group");
    }

    private void ListAdditions(EventType type, Frame frame)
    {
        foreach (var use in _plan.UsesOf(type).Where(use => use.Feeds && !use.KeyOf(frame, _scratch).IsNull))
        {
            Value value;
            try
            {
                value = use.AddedValue(frame);
            }
            catch (OverflowException)
            {
                throw RejectionException.Overflow($"feature `{use.Name}`");
            }
            bool isAdded = use.IsEarly && !_event.IsCareful;
            if (value.IsNull || isAdded)
                continue;
            if (
                use.Aggregation is { Function: AggregateFunction.Sum, IsPrior: true }
                && Math.Abs(Numbers.ToDouble(value)) > FeatureRunner.LargeAmount
            )
            {
                Read(use, ~use.Aggregation.Index, frame, value);
            }

            if (use.AddsForStore)
                _additions.Add(use.Errand(adds: true, value, frame, _event.Horizon, _scratch));
        }
    }
}

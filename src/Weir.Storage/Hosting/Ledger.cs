using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text;
using Weir.Engine;
using Weir.Engine.Labels;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Formats.Json;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Documents;
using Weir.Storage.Lists;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Hosting;

/// <summary>
/// The engine with its log: all that the deciding thread owns. It writes nothing itself. Each change goes into the log's
/// pending writes, and nobody is told of it until a <see cref="Sequencer"/> has synced those.
/// </summary>
internal sealed class Ledger
{
    /// <summary>A checkpoint is begun after so many events, and deciding waits at twice that. It bounds the time that recovery takes.</summary>
    public const int MostTailEvents = 300_000;

    private const long MostTailBytes = 64 << 20,
        MostEarlyFactor = 20;

    private readonly NodeOptions _options;
    private readonly NodeCounts _counts;
    private readonly ByteBuffer _fedDecision = new();
    private FeedbackDecider? _feedback;
    private LabelEvents? _labels;
    private RejectionOutputs? _rejectionOutputs;

    public Ledger(StorePair stores, NodeOptions options, NodeCounts counts, ActivePack active)
    {
        (Stores, _options, _counts, Rows) = (stores, options, counts, new(stores.State));
        var (block, progress) = Checkpoint.ReadLast(stores.State);
        Journal = new(stores.Log, this, options.MaskKey);
        Terms = new(Journal.Facts.HashSeed);
        Log = new(stores, Terms, block, options.IdFilterBytes);
        Documents = new(stores.Log, Log, () => Now);
        Owed = options.Decider is null ? null : new(this);
        Activate(active, new(active.Pack, Shelves.ListEdits.Read(stores.Log)), progress);
        SavedHorizon = progress.Horizon;
    }

    public StorePair Stores { get; }
    public Terms Terms { get; }
    public DecisionLog Log { get; }
    public DocumentLog Documents { get; }

    public StateRows Rows { get; }
    public Journal Journal { get; }
    public NodeOptions Options => _options;

    /// <summary>Null unless events are decided elsewhere.</summary>
    public OwedEvents? Owed { get; }

    /// <summary>Rises when an erasure has changed state.</summary>
    public int Erasures { get; set; }

    /// <summary>Whoever changes cases, on any thread, takes a turn here until that is synced.</summary>
    public Turns CaseTurns { get; } = new();

    public ActivePack Active { get; private set; }
    public EditedLists Lists { get; private set; }
    public DecisionEngine Engine { get; private set; }

    /// <summary>The horizon of the last checkpoint that was written.</summary>
    public long SavedHorizon { get; set; }

    /// <summary>The logged wall clock, which never goes back.</summary>
    public long Now => Engine.Progress.WallClock;

    public bool HasUnsavedWork => Log.Tail.Count > 0 || Engine.State.Caches.Any(cache => cache.ChangedBytes > 0);

    /// <summary>How much waits for the next checkpoint, where 1 is enough to begin one.</summary>
    public double Backlog
    {
        get
        {
            double changed = Engine.State.Caches.Sum(cache => cache.FreeableBytes) / (0.75 * _options.FeatureBytes);
            double logged = Math.Max((double)Log.Tail.Count / MostTailEvents, (double)Log.Tail.Bytes / MostTailBytes);
            // A few huge keys that change all the time must not be saved again after every batch.
            return Math.Max(logged, Math.Min(changed, logged * MostEarlyFactor));
        }
    }

    /// <summary>Switches to a version between two events. The state must have been checkpointed, since the cache starts empty.</summary>
    [MemberNotNull(nameof(Active), nameof(Lists), nameof(Engine))]
    public void Activate(ActivePack active, EditedLists lists, StreamProgress progress)
    {
        if (active.Pack.HasMaskedFields)
            Journal.AdoptMaskKey();
        (Active, Lists, Terms.Shapes) = (active, lists, active.Shapes);
        var layout = StoredPlan.Bind(active.Version.Layout, active.Pack);
        Engine = new(
            lists.Pack,
            Log,
            new(layout, active.Shapes, Rows, progress) { ResultTables = active.Version.ResultTables, Sink = Documents }
        );
        _feedback = null;
        _labels = null;
        _rejectionOutputs = null;
        Engine.Models.Failed = _counts.CountModelError;
        _counts.Latest = progress.Latest;
        _counts.Use(active, Engine.Results.Reports);
    }

    public void BeginBatch()
    {
        Log.SetWallClock(Engine.Progress.WallClock = Math.Max(Now, _options.Now));
        while (Lists.Expired(Now) is { } edit)
        {
            Journal.EditList(edit.List, edit.Key, null);
            Journal.Audit("weir", "list.expire", edit.List, edit.Key);
        }
    }

    public void EndBatch()
    {
        Engine.State.Evict(_options.FeatureBytes);
        _counts.Latest = Engine.Progress.Latest;
        (_counts.StreamClock, _counts.TailEvents) = (Engine.Progress.Clock, Log.Tail.Count + (Log.Saving?.Count ?? 0));
        (_counts.CachedBytes, _counts.CachedKeys) = (Engine.State.CachedBytes, Engine.State.Tables.Sum(table => (long)table.Count));
    }

    /// <summary>False, and nothing is done, if the events were read for a version that is no longer in force.</summary>
    public bool Decide(Submission submission)
    {
        if (submission.Version != Active.Version.Number)
            return false;
        var records = CollectionsMarshal.AsSpan(submission.Records);
        for (int i = 0; i < records.Length; i++)
        {
            if (i % Engine.LookAhead.Events == 0 && records.Length > 1)
                Fetch(submission, i);
            ref var record = ref records[i];
            if (record.Fate == Fate.Waiting)
                Decide(ref record, submission);
            if (submission.IsDryRun)
                continue;
            _counts.ByFate[(int)record.Fate]++;
            if (submission.Replays is { } number && record.Fate is Fate.Decided or Fate.Duplicate)
                Log.Writes.Delete(Family.Records, Shelves.Rejected.KeyOf(number));
            else if (record.Fate.IsRejection() && submission.Replays is null && (!submission.IsImport || record.Origin is not null))
                Reject(submission.RejectionOf(record, Active.Pack.IsProtected, Now));
        }
        foreach (var position in submission.Positions)
            Shelves.Positions.Put(Log.Writes, Shelves.Positions.KeyOf(position.Source), position);

        return true;
    }

    /// <summary>Stores a rejected record, and in the same write the documents that outputs make of it.</summary>
    public void Reject(RejectedRecord record)
    {
        Journal.Reject(record);
        if (!record.IsLive || !Engine.Results.FollowsRejections)
            return;
        _rejectionOutputs ??= new RejectionOutputs(Lists.Pack, Engine.Results, Journal.MaskKey);
        _rejectionOutputs.Follow(record);
    }

    /// <summary>Tells the features of a verdict. False if its event was rejected.</summary>
    public bool DecideLabel(DecisionRecord labelled, LabelVerdict verdict, bool isImport)
    {
        _labels ??= new(Lists.Pack, Engine);
        if (Owed is not null && _labels.Make(labelled, verdict))
        {
            Owed.Add(_labels.Event, _labels.Id.ToArray());
            return true;
        }

        _fedDecision.Clear();
        if (_labels.Decide(labelled, verdict, _fedDecision, isImport) != Verdict.Decided)
            return false;
        _counts.ByFate[(int)Fate.Decided]++;
        _counts.Count(new(_fedDecision.Written));
        DecideFedBack();
        return true;
    }

    public bool HasIdleWindows(long now) =>
        Engine.Progress.IsIdle(now) && !_options.HasBacklog() && Engine.Results.IsAnyDueBy(Engine.Progress.IdleClock(now));

    /// <summary>Closes the windows that the wall clock has passed since the last event.</summary>
    public bool CloseIdleWindows()
    {
        if (!HasIdleWindows(Now))
            return false;
        Journal.Tick(Engine.Results.IdleClock);
        Engine.Results.CloseUpTo(Engine.Results.IdleClock, ResultMode.Live);
        DecideFedBack();
        return true;
    }

    /// <summary>Tells the engine's <see cref="LookAhead"/> of a record that is soon to be decided.</summary>
    public void Expect(Submission submission, int index)
    {
        if (submission.Version == Active.Version.Number && submission.Records[index] is { Fate: Fate.Waiting } record)
            Engine.LookAhead.Expect(new(Stamped(record, submission)));
    }

    private void Fetch(Submission submission, int first)
    {
        for (int i = first; i < Math.Min(first + Engine.LookAhead.Events, submission.Records.Count); i++)
            Expect(submission, i);
        Engine.LookAhead.Fetch();
    }

    // The event, with the time of arrival if it has none of its own.
    private Span<byte> Stamped(in SubmittedRecord record, Submission submission)
    {
        var input = submission.Events.Written[record.Event];
        if (new EventRecord(input).IsTimeless && (!submission.IsImport || new EventRecord(input).Time > Now))
            EventRecord.SetTime(input, Now);
        return input;
    }

    private void Decide(ref SubmittedRecord record, Submission submission)
    {
        var input = Stamped(record, submission);
        int start = submission.Decisions.Length;
        var options = new DecideOptions
        {
            IsDryRun = submission.IsDryRun,
            IsImport = submission.IsImport,
            MayBeOldRepeat = submission.MayBeOldRepeat,
            FallbackId = record.FallbackId is null ? default : Encoding.UTF8.GetBytes(record.FallbackId),
        };
        record.Fate = (Fate)Engine.Decide(new(input), submission.Decisions, options);
        record.Decision = start..submission.Decisions.Length;
        if (record.Fate.IsRejection())
            record.Error = Engine.Error;
        else if (record.Fate == Fate.Decided && !submission.IsDryRun)
            _counts.Count(new(submission.Decisions.Written[start..]));
        if (Engine.Results.IsNeeded)
            DecideFedBack();
    }

    /// <summary>Decides what outputs have fed back, or notes that it is owed.</summary>
    public void DecideFedBack()
    {
        _feedback ??= new(Lists.Pack, Engine, Journal.MaskKey);
        for (
            _fedDecision.Clear();
            (Owed is null ? _feedback.DecideNext(_fedDecision) : _feedback.ReadNext()) is { Document: var document } fed;
            _fedDecision.Clear()
        )
        {
            if (Owed is not null && fed.Error is null)
            {
                Owed.Add(_feedback.Event, null, fed);
                continue;
            }

            var fate = (Fate?)fed.Verdict ?? Fate.Unreadable;
            _counts.ByFate[(int)fate]++;
            if (fed.Error is not null)
            {
                Journal.Reject(
                    new(0, Now, $"output {document.Source.Output}", 1, fate.Name(), fed.Error, document.Json, fed.PinnedType, null)
                );
            }
            else if (fate == Fate.Decided)
            {
                _counts.Count(new(_fedDecision.Written));
            }
        }
    }
}

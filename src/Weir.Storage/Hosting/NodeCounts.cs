using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Weir.Engine.Records;
using Weir.Engine.Reports;
using Weir.Language.Values;
using Weir.Storage.Documents;
using Weir.Storage.Packs;

namespace Weir.Storage.Hosting;

/// <summary>What a node has done since it started, for metrics. The deciding thread counts, and any thread may read.</summary>
internal sealed class NodeCounts
{
    private readonly TextHeap _heap = new();
    private ActivePack? _active;
    private StrongBox<long>[] _activeRules = [];

    public long[] ByFate { get; } = new long[Enum.GetValues<Fate>().Length];
    public long[] ByOutcome { get; } = new long[Language.Packs.Outcomes.Names.Length];
    public ConcurrentDictionary<string, StrongBox<long>> ByRule { get; } = new();
    public ConcurrentDictionary<(string Model, string Cause), long> ModelErrors { get; } = new();
    public Latencies Latencies { get; } = new();
    public long Late { get; private set; }
    public long CheckpointFailures { get; set; }
    public long CheckpointFailuresInARow { get; set; }
    public long StorageFailures { get; set; }
    public long PackRefusals { get; set; }

    public long StreamClock { get; set; } = Engine.StreamClock.Unset;

    /// <summary>The time of the latest events, which is there before the stream clock is.</summary>
    public long Latest { get; set; } = Engine.StreamClock.Unset;
    public long CachedBytes { get; set; }
    public long CachedKeys { get; set; }
    public long TailEvents { get; set; }

    /// <summary>Called with the seconds that each took.</summary>
    public Action<double>? Synced { get; set; }

    public Action<double>? Checkpointed { get; set; }
    public Action<string, double>? Scored { get; set; }

    /// <summary>Called for each document of an output with <c>log</c>, once it is synced.</summary>
    public Action<LoggedDocument>? Logged { get; set; }

    /// <summary>Other threads may read their counts of late events.</summary>
    public IReadOnlyList<ReportRunner> Reports { get; private set; } = [];

    public void Use(ActivePack active, IReadOnlyList<ReportRunner> reports)
    {
        Reports = reports;
        if (ReferenceEquals(active, _active))
            return;
        foreach (var model in active.Pack.Models)
        {
            model.Scorer?.Timed = seconds => Scored?.Invoke(model.Name, seconds);
            // An alert on a rise needs a series that was there before it.
            foreach (
                string cause in model.Scorer is null ? []
                : model.Url is null ? ["model_error", "not_a_number"]
                : new[] { "timeout", "unreachable", "circuit_open" }
            )
            {
                ModelErrors.TryAdd((model.Name, cause), 0);
            }
        }

        (_active, _activeRules) = (active, [.. active.Pack.Rules.Select(rule => ByRule.GetOrAdd(rule.Name, _ => new()))]);
    }

    public void CountModelError(string model, string cause) =>
        ModelErrors[(model, cause)] = ModelErrors.GetValueOrDefault((model, cause)) + 1;

    public void Count(DecisionRecord decision)
    {
        ByOutcome[(int)decision.Outcome]++;
        if (decision.Is(DecisionMarks.Late))
            Late++;
        for (var reasons = new ByteReader(decision.Reasons); !reasons.AtEnd;)
            _activeRules[Reason.Read(ref reasons, _heap).Rule].Value++;
    }
}

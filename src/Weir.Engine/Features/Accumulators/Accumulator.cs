using Weir.Engine.State;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>The running state of one aggregation function. Values are never null, and their texts are in the pool.</summary>
internal abstract class Accumulator
{
    public static Accumulator For(Aggregation aggregation, TextPool pool) =>
        aggregation.Function switch
        {
            AggregateFunction.Count => new CountAccumulator(),
            AggregateFunction.Sum or AggregateFunction.Avg => new SumAccumulator(aggregation),
            AggregateFunction.Stddev => new DeviationAccumulator(aggregation),
            AggregateFunction.Distinct or AggregateFunction.Seen => new DistinctAccumulator(aggregation, pool),
            AggregateFunction.Percentile => new PercentileAccumulator(aggregation, pool),
            AggregateFunction.Ewma => new MovingAverageAccumulator(aggregation),
            AggregateFunction.CountBy or AggregateFunction.SumBy or AggregateFunction.CollectDistinct => new MapAccumulator(
                aggregation,
                pool
            ),
            AggregateFunction.Collect => new ListAccumulator(aggregation, pool),
            _ => new ChoiceAccumulator(aggregation.Function, pool),
        };

    public abstract void Add(long time, Value value);

    /// <summary>The result as if <paramref name="own"/>, unless null, had been added last.</summary>
    public abstract Value Result(long time, Value own);

    /// <summary>Adds all that another of the same aggregation holds, as if it had come later.</summary>
    public abstract void Absorb(Accumulator later);

    /// <summary>Empties it, and lets go of its texts.</summary>
    public abstract void Clear();

    public abstract void Save(ByteBuffer output);

    public abstract void Load(ref ByteReader input);
}

/// <summary>An accumulator that can forget a value exactly, and so follow a window as it slides.</summary>
internal abstract class ReversibleAccumulator : Accumulator
{
    public abstract void Remove(Value value);
}

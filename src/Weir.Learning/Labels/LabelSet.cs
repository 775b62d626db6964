using Weir.Engine.Records;
using Weir.Language.Values;
using Weir.Storage.Labels;
using Weir.Storage.Log;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Learning.Labels;

/// <summary>The verdicts on one event, from the earliest known on. One without a time is known to no feature, unless a delay is given.</summary>
internal sealed record Verdicts(List<(bool IsFraud, long? KnownAt)> All)
{
    public bool IsFraud => All[^1].IsFraud;
    public bool IsMatched { get; set; }
}

/// <summary>Labels by the type and id of their events.</summary>
internal sealed class LabelSet
{
    public const int MostLabels = 20_000_000;

    private readonly Dictionary<string, Dictionary<byte[], Verdicts>.AlternateLookup<ReadOnlySpan<byte>>> _byType = [];

    public int Count { get; private set; }

    /// <summary>Those that no decision has asked for.</summary>
    public int Unmatched => _byType.Values.Sum(ids => ids.Dictionary.Values.Count(verdicts => !verdicts.IsMatched));
    public bool HasTimes { get; private set; }

    /// <summary>The labels that a server holds now on the decisions in some blocks.</summary>
    public static LabelSet Of(LogView view, long firstBlock, long endBlock)
    {
        var labels = new LabelSet();
        byte[] from = Shelves.Labels.KeyOf(LogBlock.Position(firstBlock)),
            to = Shelves.Labels.KeyOf(LogBlock.Position(endBlock));
        view.Log.Scan(Family.Records, from, to, backwards: false, (_, json) =>
        {
            var label = Shelf<StoredLabel>.Parse(json);
            if (view.DecisionAt(label.Position) is { IsEmpty: false } bytes && new DecisionRecord(bytes) is var decision)
                labels.Add(view.Shapes[decision.Shape].Type, decision.Id, label.IsFraud, null);
            return true;
        });
        return labels;
    }

    public void Add(string type, ReadOnlySpan<byte> id, bool isFraud, long? knownAt)
    {
        if (!_byType.TryGetValue(type, out var ids))
            _byType[type] = ids = BytesComparer.NewMap<Verdicts>();
        if (!ids.TryGetValue(id, out var verdicts))
        {
            ids[id] = verdicts =
                ++Count <= MostLabels
                    ? new(new(1))
                    : throw new LearningException($"there are more than {MostLabels:N0} labels; give those of a shorter period");
        }

        int later = verdicts.All.FindIndex(verdict => verdict.KnownAt > knownAt);
        verdicts.All.Insert(later < 0 ? verdicts.All.Count : later, (isFraud, knownAt));
        HasTimes |= knownAt is not null;
    }

    public Verdicts? Find(string type, ReadOnlySpan<byte> id)
    {
        if (!_byType.TryGetValue(type, out var ids) || !ids.TryGetValue(id, out var verdicts))
            return null;
        verdicts.IsMatched = true;
        return verdicts;
    }
}

using System.Runtime.InteropServices;

namespace Weir.Learning.Measures;

/// <summary>One point of a curve: what is caught if all events that rank this high are stopped.</summary>
internal sealed record CurvePoint(double Recall, double Precision, double FalsePositiveRate);

/// <summary>How well a score puts frauds first. A figure that needs both classes is null without them.</summary>
internal sealed record RankingReport(
    string Name,
    long Events,
    double? RocAuc,
    double? AveragePrecision,
    double? CardPrecision,
    int Top,
    IReadOnlyList<CurvePoint> Curve
);

/// <summary>Gathers labelled scores. Equal scores count as one threshold, as in scikit-learn.</summary>
internal sealed class Ranking(string name)
{
    public const int MostRows = 100_000_000;

    private const double CurveStep = 0.005;

    private readonly List<Row> _rows = [];

    /// <summary>A higher <paramref name="tier"/> ranks above any score. <paramref name="key"/> numbers the card or customer.</summary>
    public void Add(double score, bool isFraud, int key, int day, byte tier = 0) =>
        _rows.Add(
            _rows.Count < MostRows
                ? new(score, key, day, _rows.Count, tier, isFraud)
                : throw new LearningException($"the period has over {MostRows:N0} labelled events; choose a shorter one")
        );

    public RankingReport Report(int top)
    {
        var rows = CollectionsMarshal.AsSpan(_rows);
        rows.Sort();
        long frauds = _rows.Count(row => row.IsFraud),
            others = rows.Length - frauds;
        if (frauds == 0 || others == 0)
            return new(name, rows.Length, null, null, null, top, []);

        List<CurvePoint> curve = [];
        double area = 0,
            precision = 0;
        for (int start = 0, caught = 0, end; start < rows.Length; start = end)
        {
            int before = caught;
            for (end = start; end < rows.Length && rows[end].Ties(rows[start]); end++)
                caught += rows[end].IsFraud ? 1 : 0;
            var point = new CurvePoint((double)caught / frauds, (double)caught / end, (double)(end - caught) / others);
            area += (end - start - (caught - before)) * ((double)before + caught) / 2;
            precision += (caught - before) * point.Precision;
            if (curve.Count == 0 || end == rows.Length || IsFar(curve[^1], point))
                curve.Add(point);
        }

        return new(name, rows.Length, area / frauds / others, precision / frauds, CardPrecision(top), top, curve);
    }

    private static bool IsFar(CurvePoint last, CurvePoint next) =>
        next.Recall - last.Recall + next.FalsePositiveRate - last.FalsePositiveRate >= CurveStep
        || last.Precision - next.Precision >= 4 * CurveStep;

    // Each day's keys are ranked by their highest score. A key that has been caught is not ranked again.
    private double CardPrecision(int top)
    {
        HashSet<int> caught = [];
        List<double> shares = [];
        foreach (var day in _rows.GroupBy(row => row.Day).OrderBy(day => day.Key))
        {
            HashSet<int> hadFraud = [.. day.Where(row => row.IsFraud).Select(row => row.Key)];
            int[] found = [.. day.Select(row => row.Key).Where(key => !caught.Contains(key)).Distinct().Take(top).Where(hadFraud.Contains)];
            caught.UnionWith(found);
            shares.Add((double)found.Length / top);
        }

        return shares.Average();
    }

    // From the highest rank down, and among equals in the order of arrival.
    private readonly record struct Row(double Score, int Key, int Day, int Order, byte Tier, bool IsFraud) : IComparable<Row>
    {
        public bool Ties(Row other) => Tier == other.Tier && Score == other.Score;

        public int CompareTo(Row other) =>
            Tier != other.Tier ? other.Tier - Tier
            : Score != other.Score ? other.Score.CompareTo(Score)
            : Order - other.Order;
    }
}

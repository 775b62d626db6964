using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Server;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;
using Weir.Web.Common;

namespace Weir.Web.Dashboards;

/// <summary>Gathers one panel's figures from a report's rows, which come the latest first.</summary>
internal sealed class PanelData(Panel panel, Stretch stretch)
{
    private const int SeriesShown = 6,
        BarsShown = 10,
        RowsShown = 10;

    private readonly MemberFilter[] _filters = [.. panel.Where.Select(filter => MemberFilter.Parse(filter.Name, filter.Text))];
    private readonly Dictionary<(string Name, int Step), Cell> _cells = [];

    public Panel Panel => panel;
    public Stretch Stretch => stretch;
    public List<string[]> Rows { get; } = [];
    public bool IsEmpty => _cells.Count + Rows.Count == 0;

    /// <summary>Where there were more rows than are read, the time from which it has them all.</summary>
    public long? WholeFrom { get; private set; }

    public double? Number => _cells.Values.FirstOrDefault()?.Result(panel.Total) ?? (panel.Total == PanelTotal.Sum ? 0 : null);

    public (string Name, double Value)[] Bars =>
        [
            .. _cells
                .Select(cell => (cell.Key.Name, Value: cell.Value.Result(panel.Total)))
                .OrderByDescending(bar => bar.Value)
                .Take(BarsShown),
        ];

    /// <summary>The largest few. Of sums, the rest are one more.</summary>
    public (string Name, double?[] Values)[] Series
    {
        get
        {
            var all = _cells
                .GroupBy(cell => cell.Key.Name)
                .OrderByDescending(series => series.Sum(cell => cell.Value.Result(panel.Total)))
                .ToList();
            (string, double?[]) Of(string name, IEnumerable<KeyValuePair<(string Name, int Step), Cell>> cells)
            {
                var values = new double?[stretch.Steps];
                foreach (var ((_, step), cell) in cells)
                    values[step] = (values[step] ?? 0) + cell.Result(panel.Total);
                return (name, values);
            }

            var shown = all.Take(SeriesShown)
                .OrderBy(series => series.Key, StringComparer.Ordinal)
                .Select(series => Of(series.Key, series));
            return
            [
                .. all.Count > SeriesShown && panel.Total == PanelTotal.Sum
                    ? shown.Append(Of("others", all.Skip(SeriesShown).SelectMany(series => series)))
                    : shown,
            ];
        }
    }

    /// <summary>Reads each report once, for all of its panels.</summary>
    public static List<PanelData> Read(Dashboard dashboard, Pack pack, string? period, Node node)
    {
        long WindowOf(Panel panel) => pack.Reports.First(report => report.Name == panel.Report).Window.EveryMicros;
        List<PanelData> panels =
        [
            .. dashboard.Panels.Select(panel => new PanelData(panel, Stretch.Of(period, "3h", node, WindowOf(panel)))),
        ];
        foreach (var ofReport in panels.GroupBy(data => data.Panel.Report))
        {
            var query = new DocumentQuery(
                ofReport.Key,
                ofReport.First().Stretch.From,
                long.MaxValue,
                [],
                IsDescending: true,
                ServerLimits.PageRows,
                null
            );
            var (read, reached) = (0, 0L);
            do
            {
                var page = DocumentSearch.Run(node.Stores.Log, query, isReport: true);
                foreach (var found in page.Documents)
                {
                    using var row = JsonMembers.Parse(found.Json);
                    foreach (var data in ofReport)
                        data.Add(reached = found.Time, row.RootElement);
                }

                (query, read) = (query with { After = page.Next }, read + ServerLimits.PageRows);
            } while (query.After is not null && read < ConsoleLimits.RowsPerDashboardReport);

            foreach (var data in query.After is null ? [] : ofReport.ToList())
                data.WholeFrom = reached;
        }

        return panels;
    }

    public string Format(double? value) => panel.IsPercent && value is { } share ? Show.Share(share, 1) : Show.Number(value);

    private static double? NumberIn(JsonElement? value) => value is { ValueKind: JsonValueKind.Number } number ? number.GetDouble() : null;

    private void Add(long time, JsonElement row)
    {
        if (row.Member("retracted").ValueKind == JsonValueKind.True || !Array.TrueForAll(_filters, filter => filter.Holds(row)))
            return;
        if (panel.Kind == PanelKind.Table)
        {
            if (Rows.Count < RowsShown)
                Rows.Add([$"{time}", .. panel.Columns.Select(column => Show.Json(JsonMembers.Find(row, column)))]);
            return;
        }

        int step = panel.Kind == PanelKind.Timeline ? stretch.StepOf(time) : 0;
        double weight = panel.Weight is null ? 1 : NumberIn(JsonMembers.Find(row, panel.Weight)) ?? 0;
        string? group =
            panel.Kind == PanelKind.Number ? ""
            : panel.By is null ? null
            : JsonMembers.Find(row, panel.By) is { ValueKind: not JsonValueKind.Null } by ? JsonMembers.TextOf(by)
            : "(none)";
        var value = panel.Value is null ? null : JsonMembers.Find(row, panel.Value);
        if (value is not { ValueKind: JsonValueKind.Object } map)
        {
            Add(group ?? panel.Title, step, panel.Value is null ? 1 : NumberIn(value), weight);
            return;
        }

        foreach (var member in map.EnumerateObject())
            Add(group ?? JsonMembers.NameOf(member), step, NumberIn(member.Value), weight);
    }

    private void Add(string name, int step, double? value, double weight)
    {
        if (value is not { } number || weight <= 0)
            return;
        var cell = System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(_cells, (name, step), out _) ??= new(number);
        (cell.Sum, cell.Weight, cell.Min, cell.Max) = (
            cell.Sum + number * weight,
            cell.Weight + weight,
            Math.Min(cell.Min, number),
            Math.Max(cell.Max, number)
        );
    }

    private sealed class Cell(double latest)
    {
        public double Sum,
            Weight,
            Min = double.MaxValue,
            Max = double.MinValue;

        public double Result(PanelTotal total) =>
            total switch
            {
                PanelTotal.Sum => Sum,
                PanelTotal.Avg => Sum / Weight,
                PanelTotal.Min => Min,
                PanelTotal.Max => Max,
                _ => latest,
            };
    }
}

using Weir.Language.Diagnostics;
using Weir.Language.Results;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads a pack's <c>dashboards</c>, and checks each panel against its report's columns.</summary>
internal sealed class DashboardReader(IReadOnlyList<Report> reports, DiagnosticBag diagnostics)
{
    private static readonly string[] Keys = ["show", "report", "value", "by", "total", "weight", "percent", "where", "columns"];

    public Dashboard Read(YamlEntry entry)
    {
        if (
            entry.Key.Text.Length is 0 or > Limits.DashboardNameChars
            || !entry.Key.Text.All(c => char.IsLetterOrDigit(c) || c is ' ' or '_' or '-')
        )
        {
            diagnostics.Error(
                entry.Key.Span,
                "this cannot name a dashboard",
                $"use up to {Limits.DashboardNameChars} letters, digits, spaces, `_` and `-`"
            );
        }

        if (entry.Value is YamlMap { Entries.Count: > 0 and <= Limits.Panels } panels)
            return new(entry.Key.Text, [.. panels.Entries.Select(ReadPanel).OfType<Panel>()]);
        diagnostics.Error(
            entry.Key.Span,
            $"a dashboard has from 1 to {Limits.Panels} panels",
            "write each as `Title: {show: number, report: NAME, value: COLUMN}`"
        );
        return new(entry.Key.Text, []);
    }

    private Panel? ReadPanel(YamlEntry entry)
    {
        var section = new YamlSection(entry.Value, entry.Key.Span, $"panel `{entry.Key.Text}`", Keys, diagnostics);
        section.Require("report", "name the report that it is drawn from");
        var kind = (PanelKind?)section.Choice("show", "number", "timeline", "bars", "table") ?? PanelKind.Timeline;
        if (section.Scalar("report") is not { } name)
            return null;
        if (reports.FirstOrDefault(known => known.Name == name.Text) is not { } report)
        {
            diagnostics.Error(name.Span, $"no report `{name.Text}`", Wording.Choose(name.Text, [.. reports.Select(known => known.Name)]));
            return null;
        }

        var (value, by) = (Find(report, section.Scalar("value"), needsNumber: true), Find(report, section.Scalar("by")));
        if (kind == PanelKind.Bars && section.Node("by") is null && value is not { Type: DataType.Document })
        {
            diagnostics.Error(
                entry.Key.Span,
                "bars need something to compare",
                "add `by`, or give a map such as a `count_by` as the `value`"
            );
        }

        if (kind == PanelKind.Table)
            section.Require("columns", "list the report's columns that it shows");
        var filters = section
            .Entries("where")
            .Select(filter => (filter.Key, Text: YamlSection.ScalarOf(filter, diagnostics)?.Text ?? ""))
            .ToList();
        foreach (var (key, _) in filters)
            Find(report, key.Text.Split('.', 2) is ["min" or "max" or "eq", var path] ? key with { Text = path } : key);
        return new(entry.Key.Text, kind, report.Name)
        {
            Value = section.Scalar("value")?.Text,
            By = by?.Path,
            Total = (PanelTotal?)section.Choice("total", "sum", "avg", "min", "max", "last") ?? PanelTotal.Sum,
            Weight = Find(report, section.Scalar("weight"), needsNumber: true)?.Path,
            IsPercent = section.Flag("percent") ?? false,
            Where = [.. filters.Select(filter => (filter.Key.Text, filter.Text))],
            Columns = [.. section.Scalars("columns").Select(column => Find(report, column)?.Path).OfType<string>()],
        };
    }

    // A path may go on into a map, as in `outcomes.BLOCK`.
    private Column? Find(Report report, YamlScalar? name, bool needsNumber = false)
    {
        if (name is null)
            return null;
        if (report.TypedColumns.Any(map => map.Type == DataType.Document && name.Text.StartsWith(map.Path + ".", StringComparison.Ordinal)))
            return new(name.Text, DataType.Decimal);
        var column = report.TypedColumns.FirstOrDefault(known => known.Path == name.Text);
        if (column is null)
            diagnostics.Error(name.Span, $"`{report.Name}` has no column `{name.Text}`", Wording.Choose(name.Text, report.Columns));
        else if (needsNumber && !column.Type.IsNumber() && column.Type is not (DataType.Document or DataType.Duration or DataType.Error))
            diagnostics.Error(name.Span, $"`{name.Text}` is not a number, or a map of numbers");
        return column;
    }
}

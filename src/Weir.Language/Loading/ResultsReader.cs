using Weir.Language.Binding;
using Weir.Language.Binding.Results;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads a pack's reports, outputs and views. They share their names, since each becomes a file and part of a route.</summary>
internal sealed class ResultsReader(YamlSection root, PackScope pack, PackInputs inputs)
{
    private const int NameChars = 100;

    private readonly Dictionary<string, string> _kinds = new(StringComparer.OrdinalIgnoreCase)
    {
        ["decisions"] = "the file of decisions",
        ["rejected"] = "the file of rejected records",
    };

    public (List<Report> Reports, List<Output> Outputs, List<View> Views) Read(IReadOnlyList<Aggregation> aggregations)
    {
        List<Report> reports = [.. Declared("reports", "a report").Select(entry => new ReportBinder(pack, entry).Bind(inputs))];
        var outputs = new OutputBinder(pack, inputs, reports).Bind(Declared("outputs", "an output"));
        List<View> views =
        [
            .. Declared("views", "a view").Select(entry => new ViewBinder(pack, aggregations, entry).Bind()).OfType<View>(),
        ];
        return (reports.ConvertAll(report => WithMembers(report, outputs)), outputs, views);
    }

    /// <summary>A member remembers, by their order, which of the sources that check it have made a document for it.</summary>
    private Report WithMembers(Report report, List<Output> outputs)
    {
        var checks = outputs
            .SelectMany(output => output.Sources)
            .Where(source => source.Kind == SourceKind.Member && source.Report == report.Name)
            .ToList();
        if (checks.Count > Limits.SourcesPerOutput)
        {
            pack.Diagnostics.Error(
                root.Entry("outputs")!.Key.Span,
                $"at most {Limits.SourcesPerOutput} sources may check the members of `{report.Name}`"
            );
        }

        return checks.Count == 0
            ? report
            : report with
            {
                KeepsMembers = true,
                Signature = Bound.Sign([report.Signature, .. checks.Select(source => $"{source.Output} {source.Ordinal}")]),
            };
    }

    private List<YamlEntry> Declared(string key, string kind)
    {
        var entries = root.Entries(key, Limits.ResultsPerKind);
        foreach (var (name, _) in entries)
        {
            if (
                name.Text.Length is 0 or > NameChars
                || name.Text[0] is '.' or '-'
                || !name.Text.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-' or '.')
            )
            {
                pack.Diagnostics.Error(
                    name.Span,
                    $"`{Wording.Shorten(name.Text)}` cannot name {kind}",
                    $"use up to {NameChars} ASCII letters, digits, `_`, `-` and `.`, starting with a letter"
                );
            }
            else if (!_kinds.TryAdd(name.Text, kind))
            {
                pack.Diagnostics.Error(
                    name.Span,
                    $"`{name.Text}` already names {_kinds[name.Text]}",
                    "rename it, since each has a file of its name"
                );
            }
        }

        return [.. entries];
    }
}

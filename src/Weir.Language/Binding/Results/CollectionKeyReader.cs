using Weir.Language.Diagnostics;
using Weir.Language.Results;
using Weir.Language.Yaml;

namespace Weir.Language.Binding.Results;

/// <summary>Reads an output's <c>collection</c>: true, or the members by which a later document replaces an earlier one.</summary>
internal static class CollectionKeyReader
{
    private const string Key = "collection";

    /// <summary>See <see cref="Output.CollectionKey"/>.</summary>
    public static IReadOnlyList<string>? Read(YamlSection section, Output output, IReadOnlyList<Report> reports, DiagnosticBag diagnostics)
    {
        if (section.Node(Key) is not YamlSequence)
            return section.Flag(Key) == true ? [] : null;

        var members = section.Scalars(Key);
        foreach (var member in members)
        {
            var lacking = output.Sources.Select(source => MembersOf(source, reports)).FirstOrDefault(known => !known.Contains(member.Text));
            if (lacking is not null)
                diagnostics.Error(member.Span, $"not every document has `{member.Text}`", Wording.Choose(member.Text, lacking));
        }

        return [.. members.Select(member => member.Text)];
    }

    private static List<string> MembersOf(OutputSource source, IReadOnlyList<Report> reports)
    {
        var templates = source.Plans.OfType<DocumentPlan>().Select(plan => plan.Fields).ToList();
        if (source is { Kind: SourceKind.Row, PassesRecord: true })
            templates.Add(reports.First(report => report.Name == source.Report).Row);
        return [.. templates.SelectMany(template => template.Members).Select(member => member.Name).Distinct()];
    }
}

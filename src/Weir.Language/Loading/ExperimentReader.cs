using System.Globalization;
using Weir.Language.Binding;
using Weir.Language.Diagnostics;
using Weir.Language.Models;
using Weir.Language.Syntax;
using Weir.Language.Yaml;

namespace Weir.Language.Loading;

/// <summary>Reads a pack's <c>experiments</c>, once its params are known.</summary>
internal sealed class ExperimentReader(PackScope pack, PackInputs inputs)
{
    private DiagnosticBag Diagnostics => pack.Diagnostics;

    /// <summary>Null after an error.</summary>
    public Experiment? Read(YamlEntry entry, YamlSection root)
    {
        int errorsBefore = Diagnostics.ErrorCount;
        if (entry.Value is not YamlMap { Entries.Count: >= 2 and <= Limits.Variants } map)
        {
            Diagnostics.Error(
                entry.Key.Span,
                $"experiment `{entry.Key.Text}` needs from 2 to {Limits.Variants} variants",
                "write each as `name: {share: 0.5, params: {flag_at: 30}}`"
            );
            return null;
        }

        Variant[] variants = [.. map.Entries.Select(variant => ReadVariant(variant, root))];
        if (Diagnostics.ErrorCount == errorsBefore && variants.Sum(variant => variant.Share) is not 1 and var total)
        {
            Diagnostics.Error(
                entry.Key.Span,
                string.Create(CultureInfo.InvariantCulture, $"the shares add up to {total}"),
                "make them add up to 1"
            );
        }

        if (Diagnostics.ErrorCount > errorsBefore)
            return null;
        var experiment = new Experiment(entry.Key.Text, variants);
        foreach (string param in variants.SelectMany(variant => variant.Params.Keys).Distinct())
        {
            if (!pack.Varied.TryAdd(param, experiment))
                Diagnostics.Error(entry.Key.Span, $"`{param}` is varied by `{pack.Varied[param].Name}` too", "vary it in one experiment");
        }

        return experiment;
    }

    private Variant ReadVariant(YamlEntry entry, YamlSection root)
    {
        var section = new YamlSection(entry.Value, entry.Key.Span, $"variant `{entry.Key.Text}`", ["share", "params"], Diagnostics);
        section.Require("share", "give its share of the keys, as in `share: 0.5`");
        var binder = new ExpressionBinder(pack, null);
        decimal share = binder.BindNumberIn(section.Scalar("share"), 0, 1) ?? 0;
        if (share * Experiment.Buckets % 1 != 0)
            Diagnostics.Error(section.Node("share")!.Span, "a share has at most four decimal places");

        Dictionary<string, ExpressionSyntax> values = [];
        foreach (var given in section.Entries("params"))
        {
            string name = given.Key.Text;
            if (root.Entries("params").FirstOrDefault(param => param.Key.Text == name) is not { } declared)
            {
                Diagnostics.Error(given.Key.Span, $"no param `{name}`", Wording.Choose(name, pack.Params.Keys));
            }
            else if (declared.Value is YamlSequence)
            {
                Diagnostics.Error(
                    given.Key.Span,
                    "an experiment cannot vary a list",
                    "declare two lists, and choose between them by the variant"
                );
            }
            else if (YamlSection.ScalarOf(given, Diagnostics) is { } value)
            {
                // As an override is read, so that it must be of the default's kind.
                var reader = new ParamReader(inputs, new Dictionary<string, string> { [name] = value.Text }, Diagnostics);
                if (reader.Read(declared with { Key = given.Key }) is { } literal)
                    values[name] = literal;
            }
        }

        return new(entry.Key.Text, share, values);
    }
}

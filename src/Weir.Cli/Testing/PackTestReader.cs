using System.Globalization;
using System.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Cli.Testing;

/// <summary>Reads a file of tests. A name that the pack does not have is an error, since a test of it could never fail.</summary>
internal sealed class PackTestReader(Pack pack, DiagnosticBag diagnostics)
{
    private const int MostRepeats = 1000;

    private static readonly string[] DecisionKeys =
    [
        "outcome",
        "score",
        "fires",
        "does_not_fire",
        "reasons",
        "features",
        "late",
        "duplicate",
    ];

    private readonly string[] _rules = [.. pack.Rules.Select(rule => rule.Name)];

    public List<PackTest> Read(SourceFile file)
    {
        if (YamlLoader.Load(file, diagnostics) is not { } root)
            return [];
        var section = new YamlSection(root, root.Span, "a test file", ["defaults", "tests"], diagnostics);
        section.Require("tests", "add a map from each test's name to its `events`");
        var defaults = section.Entries("defaults");
        return [.. section.Entries("tests").Select(test => ReadTest(test, defaults))];
    }

    /// <summary>The entries of both, where the later wins and maps are merged in turn.</summary>
    private static List<YamlEntry> Merge(IReadOnlyList<YamlEntry> defaults, IReadOnlyList<YamlEntry> own) =>
        [
            .. defaults.Where(entry => own.All(other => other.Key.Text != entry.Key.Text)),
            .. own.Select(entry =>
                (entry.Value, defaults.FirstOrDefault(other => other.Key.Text == entry.Key.Text)?.Value) is (YamlMap inner, YamlMap outer)
                    ? entry with
                    {
                        Value = inner with { Entries = Merge(outer.Entries, inner.Entries) },
                    }
                    : entry
            ),
        ];

    // Every scalar becomes a string, which a field reads by its own type, so YAML's guesses about types play no part.
    private static void AppendJson(ByteBuffer json, YamlNode node)
    {
        if (node is YamlScalar scalar)
        {
            json.Append(scalar.IsNull ? "null"u8 : JsonText.Quote(scalar.Text));
            return;
        }

        var members = node is YamlMap map
            ? map.Entries.Select(entry => (Name: (string?)entry.Key.Text, entry.Value))
            : ((YamlSequence)node).Items.Select(item => (Name: (string?)null, Value: item));
        json.Append((byte)(node is YamlMap ? '{' : '['));
        foreach (var (index, (name, value)) in members.Index())
        {
            if (index > 0)
                json.Append((byte)',');
            if (name is not null)
                json.Append(JsonText.Quote(name, after: ":"));
            AppendJson(json, value);
        }

        json.Append((byte)(node is YamlMap ? '}' : ']'));
    }

    private static bool CanFail(YamlEntry check) =>
        check.Key.Text == "fires"
        || check.Value is not (YamlMap { Entries.Count: 0 } or YamlSequence { Items.Count: 0 } or YamlScalar { IsNull: true });

    private PackTest ReadTest(YamlEntry entry, IReadOnlyList<YamlEntry> fileDefaults)
    {
        int errorsBefore = diagnostics.ErrorCount;
        var section = new YamlSection(entry.Value, entry.Key.Span, "this test", ["params", "defaults", "events", "at_end"], diagnostics);
        section.Require("events", "list them as `- send: {…}`, each with an optional `expect`");
        if (section.Node("events") is not (null or YamlSequence))
            diagnostics.Error(section.Node("events")!.Span, "`events` must be a list", "start each with `- send:`");
        var defaults = Merge(fileDefaults, section.Entries("defaults"));
        var events = (section.Node("events") as YamlSequence)?.Items ?? [];
        List<TestStep> steps = [.. events.Select(item => ReadStep(item, defaults))];

        bool expects = events
            .OfType<YamlMap>()
            .SelectMany(step => step.Entries)
            .Any(part => part is { Key.Text: "expect", Value: YamlMap checks } && checks.Entries.Any(CanFail));
        var atEnd = Documents(section.Entries("at_end"), [.. pack.ResultNames]);
        foreach (var param in section.Entries("params"))
            Known(param.Key, "param", pack.ParamNames);
        if (!expects && atEnd.Count == 0 && diagnostics.ErrorCount == errorsBefore)
            diagnostics.Error(entry.Key.Span, "this test expects nothing", "add `expect` to one of its events");
        var parameters = section
            .Entries("params")
            .ToDictionary(
                param => param.Key.Text,
                param => string.Join(',', YamlSection.ScalarsOf(param, diagnostics).Select(value => value.Text))
            );
        return new(entry.Key.Text, parameters, steps, atEnd);
    }

    private TestStep ReadStep(YamlNode node, IReadOnlyList<YamlEntry> defaults)
    {
        var section = new YamlSection(node, node.Span, "this event", ["send", "type", "times", "scores", "expect"], diagnostics);
        section.Require("send", "give the record as `send: {field: value}`");
        var json = new ByteBuffer();
        if (section.Node("send") is YamlScalar { IsNull: false } text)
            json.Append(Encoding.UTF8.GetBytes(text.Text));
        else
            AppendJson(json, new YamlMap(node.Span, Merge(defaults, section.Entries("send"))));
        string? type = section.Scalar("type") is { } name ? Known(name, "event type", [.. pack.Types.Select(known => known.Name)]) : null;
        return new(
            node.Span,
            Repeat(json.ToString(), section.Scalar("times")),
            type,
            section.Entry("expect") is { } expect ? ReadExpectation(expect) : new()
        )
        {
            Scores = ReadScores(section.Entries("scores")),
        };
    }

    private Dictionary<int, Value> ReadScores(IReadOnlyList<YamlEntry> entries)
    {
        Dictionary<int, Value> scores = [];
        string[] models = [.. pack.Models.Select(model => model.Name)];
        foreach (var entry in entries)
        {
            var (text, score) = (YamlSection.ScalarOf(entry, diagnostics), Value.Null);
            if (text is { IsNull: false } && NumberText.ParseFloat(Encoding.UTF8.GetBytes(text.Text), out score) != NumberProblem.None)
                diagnostics.Error(text.Span, "a score is a number, or null");
            scores[Array.IndexOf(models, Known(entry.Key, "model", models))] = score;
        }

        return scores;
    }

    /// <summary>Each copy has its number in place of <c>{n}</c>, and that with two digits in place of <c>{nn}</c>.</summary>
    private List<byte[]> Repeat(string json, YamlScalar? times)
    {
        if (times is null)
            return [Encoding.UTF8.GetBytes(json)];
        if (!int.TryParse(times.Text, CultureInfo.InvariantCulture, out int count) || count is < 1 or > MostRepeats)
            diagnostics.Error(times.Span, $"`times` must be a whole number from 1 to {MostRepeats:N0}");
        string Numbered(int n) =>
            json.Replace("{n}", $"{n}", StringComparison.Ordinal).Replace("{nn}", $"{n:00}", StringComparison.Ordinal);
        return [.. Enumerable.Range(1, Math.Clamp(count, 1, MostRepeats)).Select(n => Encoding.UTF8.GetBytes(Numbered(n)))];
    }

    private IReadOnlyList<YamlEntry> Documents(IReadOnlyList<YamlEntry> entries, string[] known)
    {
        foreach (var (name, documents) in entries)
        {
            Known(name, "report, output or view", known);
            if (documents is YamlScalar)
                diagnostics.Error(name.Span, $"`{name.Text}` needs its documents", "list them, or write `[]` for none");
        }

        return entries;
    }

    private Expectation ReadExpectation(YamlEntry entry)
    {
        var section = new YamlSection(
            entry.Value,
            entry.Key.Span,
            "`expect`",
            [.. DecisionKeys, "emits", "rejected", "skipped"],
            diagnostics
        );
        var features = section.Entries("features");
        foreach (var feature in features)
            Known(feature.Key, "feature", pack.FeatureNames);
        var expectation = new Expectation
        {
            Outcome = (Outcome?)section.Choice("outcome", Outcomes.Names),
            Score = section.Scalar("score"),
            Fires = [.. section.Scalars("fires").Select(rule => Known(rule, "rule", _rules))],
            DoesNotFire = [.. section.Scalars("does_not_fire").Select(rule => Known(rule, "rule", _rules))],
            Reasons =
            [
                .. section
                    .Entries("reasons")
                    .Select(reason => (Known(reason.Key, "rule", _rules), YamlSection.ScalarOf(reason, diagnostics)?.Text ?? "")),
            ],
            Features = features,
            Emits = Documents(section.Entries("emits"), [.. pack.ResultNames.Except(pack.Views.Select(view => view.Name))]),
            IsLate = section.Flag("late"),
            IsDuplicate = section.Flag("duplicate") ?? false,
            IsSkipped = section.Flag("skipped") ?? false,
            Rejection = section.Scalar("rejected")?.Text switch
            {
                null or "false" => null,
                "true" => "",
                var words => words,
            },
        };
        if (section.Node("fires") is YamlSequence { Items.Count: 0 })
            expectation = expectation with { DoesNotFire = _rules };
        if (
            (expectation.IsSkipped || expectation.Rejection is not null)
            && DecisionKeys.Select(section.Entry).FirstOrDefault(found => found is not null) is { } moot
        )
        {
            diagnostics.Error(moot.Key.Span, $"a record that is rejected or skipped has no `{moot.Key.Text}`", "remove one of the two");
        }

        return expectation;
    }

    private string Known(YamlScalar name, string kind, IReadOnlyCollection<string> known)
    {
        if (!known.Contains(name.Text))
            diagnostics.Error(name.Span, $"no {kind} `{name.Text}`", Wording.Choose(name.Text, known));
        return name.Text;
    }
}

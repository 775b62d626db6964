using System.Globalization;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Models;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding;

/// <summary>Reads one of a pack's <c>models</c>, opens it, and gives it as a feature to the event types that it is for.</summary>
internal sealed class ModelBinder
{
    private const long UsualTimeout = 100 * Micros.Millisecond,
        LongestTimeout = 10 * Micros.Second;

    private static readonly string[] Keys =
    [
        "file",
        "url",
        "inputs",
        "of",
        "when",
        "enabled",
        "timeout",
        "fallback",
        "output",
        "class",
        "scale",
        "typical",
        "train",
    ];

    private readonly PackScope _pack;
    private readonly PackInputs _files;
    private readonly ScorerOpener _open;
    private readonly YamlSection _section;
    private readonly ExpressionBinder _constants;
    private readonly ExpressionSyntax? _when;
    private readonly List<(string Name, ExpressionSyntax? Syntax)> _inputs;
    private readonly bool _hasErrors;

    public ModelBinder(PackScope pack, PackInputs files, ScorerOpener open, YamlEntry entry)
    {
        int errorsBefore = pack.Diagnostics.ErrorCount;
        (_pack, _files, _open, Name, _constants) = (pack, files, open, entry.Key, new(pack, null));
        _section = new(entry.Value, entry.Key.Span, $"model `{Name.Text}`", Keys, pack.Diagnostics);
        _section.Require("inputs", "list the fields and features that it takes, in its order");
        if (_section.Node("url") is null)
            _section.Require("file", $"add `file: models/{Name.Text}.onnx`, or a scorer's `url`");
        _when = ExpressionParser.Parse(_section.Scalar("when"), pack.Diagnostics);
        _inputs = ReadInputs();
        _hasErrors = pack.Diagnostics.ErrorCount > errorsBefore;
    }

    public YamlScalar Name { get; }

    /// <summary>Stands for all that the model reads, so that it is bound after that. Null after an error.</summary>
    public FeatureSyntax? Syntax =>
        _hasErrors
            ? null
            : new(
                new(SyntaxKind.List, "[", Name.Span, [.. _inputs.Select(input => input.Syntax).Append(_when).OfType<ExpressionSyntax>()]),
                null
            );

    /// <summary>Null after an error. <paramref name="readers"/> are the types that have all that it reads.</summary>
    public Model? Bind(int index, List<TypeScope> readers)
    {
        int errorsBefore = _pack.Diagnostics.ErrorCount;
        var types = _section.Node("of") is null
            ? readers.FindAll(type => type.Type.Labels is null)
            : _pack.TypesOf(_section, Name.Span, "");
        if (types.Count == 0 && _section.Node("of") is null)
            types = [.. _pack.Types.Take(1)];
        var conditions = types.ToDictionary(
            type => type,
            type => _when is null ? null : new ExpressionBinder(_pack, type).BindCondition(_when)
        );
        var columns = _inputs.ConvertAll(input =>
            _pack.BindForEach(types, input.Syntax!, type => new ExpressionBinder(_pack, type).Bind(input.Syntax!))
        );
        var model = Describe(index, columns.ConvertAll(column => column.Type));
        if (_pack.Diagnostics.ErrorCount > errorsBefore || columns.Exists(column => column.Type == DataType.Error) || types.Count == 0)
            return null;

        bool isOn =
            ExpressionParser.Parse(_section.Scalar("enabled"), _pack.Diagnostics) is not { } enabled
            || _constants.BindConstant(enabled, "a condition", "use a param; `when` chooses events", DataType.Bool)?.IsTrue == true;
        List<string> source =
        [
            model.Url?.AbsoluteUri ?? "",
            model.Output ?? "",
            model.Class ?? "",
            string.Create(CultureInfo.InvariantCulture, $"{model.Scale} {model.Fallback.Tail}"),
        ];
        model = model with { Scorer = Open(model, isOn, source) };
        foreach (var type in _pack.Types.Except(types))
            type.Unreadable.TryAdd(Name.Text, Name.Text);
        foreach (var type in types)
        {
            Bound[] inputs = [.. columns.Select(column => column.Bounds[type])];
            var use = new ModelUse(model, conditions[type]?.Evaluate, [.. inputs.Select(input => input.Evaluate)]);
            type.Models.Add(use);
            string signature = Bound.Sign([
                "model",
                .. model.Scorer is null ? [] : source,
                conditions[type]?.Signature ?? "",
                .. inputs.Select(input => input.Signature),
            ]);
            type.AddFeature(
                Name.Text,
                DataType.Float,
                signature,
                model.Scorer is null
                    ? _ => Value.Null
                    : frame => use.When is null || use.When(frame).IsTrue ? frame.Models!.Score(use, frame) : Value.Null
            );
        }

        return model;
    }

    private List<(string, ExpressionSyntax?)> ReadInputs()
    {
        var given =
            _section.Node("inputs") is YamlMap
                ? _section
                    .Entries("inputs")
                    .Select(entry => (Name: entry.Key, Text: YamlSection.ScalarOf(entry, _pack.Diagnostics)))
                    .ToList()
                : [.. _section.Scalars("inputs").Select(item => (Name: item, Text: (YamlScalar?)item))];
        if (_section.Entry("inputs") is { } entry && given.Count is 0 or > Limits.ModelInputs)
            _pack.Diagnostics.Error(entry.Key.Span, $"a model takes from 1 to {Limits.ModelInputs:N0} inputs");
        HashSet<string> names = [];
        foreach (var (name, _) in given.Where(input => !names.Add(input.Name.Text)))
            _pack.Diagnostics.Error(name.Span, $"`{name.Text}` is an input already");
        return
        [
            .. given.Take(Limits.ModelInputs).Select(input => (input.Name.Text, ExpressionParser.Parse(input.Text, _pack.Diagnostics))),
        ];
    }

    private Model Describe(int index, List<DataType> types)
    {
        string[] names = [.. _inputs.Select(input => input.Name)];
        Dictionary<string, double?> typical = [];
        foreach (var entry in _section.Entries("typical"))
        {
            if (!names.Contains(entry.Key.Text))
                _pack.Diagnostics.Error(entry.Key.Span, $"no input `{entry.Key.Text}`", Wording.Choose(entry.Key.Text, names));
            typical[entry.Key.Text] = (double?)_constants.BindNumberIn(YamlSection.ScalarOf(entry, _pack.Diagnostics));
        }

        var url = ReadUrl();
        foreach (var ((_, syntax), type) in _inputs.Zip(types))
        {
            if (url is null && type is DataType.Text or DataType.List or DataType.Time)
            {
                _constants.Fail(
                    syntax!,
                    $"a model's file takes numbers, and this is {ExpressionBinder.Describe(type)}",
                    type == DataType.Time ? "use a part of it, such as `hour(…)`" : "turn it into a condition, as in `city == \"Pune\"`"
                );
            }
        }

        var timeout = ExpressionParser.Parse(_section.Scalar("timeout"), _pack.Diagnostics);
        long micros = _constants.BindDuration(timeout, least: 1) ?? UsualTimeout;
        if (micros > LongestTimeout)
            _constants.Fail(timeout!, $"a scorer may take at most {ValueText.Duration(LongestTimeout)}, since events wait for it");
        return new(index, Name.Text, [.. names.Zip(types, (name, type) => new ModelInput(name, type, typical.GetValueOrDefault(name)))])
        {
            File = _section.Scalar("file")?.Text,
            Url = url,
            Timeout = TimeSpan.FromMicroseconds(Math.Clamp(micros, Micros.Millisecond, LongestTimeout)),
            Output = _section.Scalar("output")?.Text,
            Class = _section.Scalar("class")?.Text,
            Scale = _constants.BindNumberIn(_section.Scalar("scale"), 0, 1_000_000) ?? 1,
            Fallback =
                _section.Scalar("fallback") is { IsNull: false } text && _constants.BindNumberIn(text) is { } number
                    ? Value.Of((double)number)
                    : Value.Null,
            Training = ReadTraining(),
            Reads = _pack.FeatureReads[Name.Text],
        };
    }

    // An empty address leaves the scoring to the file, so that a variable can choose between the two.
    private Uri? ReadUrl()
    {
        if (
            _section.Scalar("url") is not { } scalar
            || _files.ExpandSetting(scalar) is not { } text
            || text == "" && _section.Node("file") is not null
        )
        {
            return null;
        }

        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            _pack.Diagnostics.Error(scalar.Span, "this is not the address of a scorer", "write it like `http://scorer:8000/score`");
        }
        else if (url.UserInfo != "")
        {
            _pack.Diagnostics.Error(
                scalar.Span,
                "a pack must hold no password",
                $"put a bearer token in the variable {Model.TokenVariable(Name.Text)}"
            );
        }

        return url;
    }

    private TrainingSettings ReadTraining()
    {
        var usual = new TrainingSettings();
        if (_section.Entry("train") is not { } entry)
            return usual;
        var section = new YamlSection(
            entry.Value,
            entry.Key.Span,
            "`train`",
            ["trees", "leaves", "rate", "least_in_leaf"],
            _pack.Diagnostics
        );
        return new(
            (int?)_constants.BindNumberIn(section.Scalar("trees"), 1, 5000) ?? usual.Trees,
            (int?)_constants.BindNumberIn(section.Scalar("leaves"), 2, 256) ?? usual.Leaves,
            (double?)_constants.BindNumberIn(section.Scalar("rate"), 0.001m, 1) ?? usual.Rate,
            (int?)_constants.BindNumberIn(section.Scalar("least_in_leaf"), 1, 100_000) ?? usual.LeastInLeaf
        );
    }

    // Adds the hash of each file that it reads to the source.
    private Scorer? Open(Model model, bool isOn, List<string> source)
    {
        byte[] Read(string path)
        {
            byte[] bytes = _files.ReadBinary(path);
            source.Add(PackInputs.HashOf(bytes));
            return bytes;
        }

        try
        {
            // A server keeps the file of a model that is off, so that a param can turn it on.
            if (!isOn && model.File is { } file && _files.Has(file))
                Read(file);
            return isOn ? _open(model, Read) : null;
        }
        catch (Exception error) when (error is ModelException or PackSourceException)
        {
            _pack.Diagnostics.Error(
                (_section.Node("file") ?? Name).Span,
                error.Message,
                error is ModelException known ? known.Fix : "put the model there, or fit one with `weir train`"
            );
            return null;
        }
    }
}

using Weir.Language.Models;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;
using Weir.Learning.Measures;

namespace Weir.Learning.Training;

/// <summary>Takes a table a row at a time.</summary>
internal interface ITableWriter
{
    void Write(ReadOnlySpan<Value> row, TextHeap heap);

    void Complete();
}

/// <summary>Writes each event's features as they stood when it was decided, with its label, for training elsewhere.</summary>
internal sealed class FeatureExport
{
    private static readonly (string Name, DataType Type)[] Leading =
    [
        ("id", DataType.Text),
        ("type", DataType.Text),
        ("time", DataType.Time),
        ("key", DataType.Text),
        ("label", DataType.Int),
    ];

    private readonly Pack _pack;
    private readonly Model? _model;
    private readonly MeasureOptions _options;
    private readonly (string Name, DataType Type)[] _values;

    /// <summary>With a <paramref name="model"/>, the rows are those that it scores, and its inputs follow the features.</summary>
    public FeatureExport(Pack pack, Model? model, MeasureOptions options, LabelLeaks leaks)
    {
        (_pack, _model) = (pack, model);
        _options =
            options.Types.Count > 0
                ? options
                : options with
                {
                    Types = model is null ? [.. pack.JudgedTypes.Select(type => type.Name)] : Trainer.TypesOf(pack, model),
                };
        var named = pack
            .Types.Where(type => _options.Types.Contains(type.Name))
            .SelectMany(type =>
                type.Fields.Select(field => (field.Name, field.Type)).Concat(type.Features.Select(feature => (feature.Name, feature.Type)))
            )
            .Where(value => value.Name != model?.Name)
            .GroupBy(
                value => value.Name,
                (name, same) =>
                    (
                        Name: name,
                        Type: same.Aggregate(DataType.Null, (common, value) => DataTypes.Common(common, value.Type) ?? DataType.Text)
                    )
            )
            .ToLookup(value => leaks.Sees(value.Name));
        (_values, LeftOut) = ([.. named[false]], [.. named[true].Select(value => value.Name)]);
        Columns =
        [
            .. Leading,
            .. _values.Select(value =>
                Leading.Any(known => known.Name == value.Name) ? value with { Name = $"features.{value.Name}" } : value
            ),
            .. model?.Inputs.Select(input => ($"{model.Name}.{input.Name}", IsNumeric(input) ? DataType.Float : input.Type)) ?? [],
        ];
    }

    public IReadOnlyList<(string Name, DataType Type)> Columns { get; }

    /// <summary>The fields and features that see the event's own label.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    /// <exception cref="LearningException">The period is empty.</exception>
    public (long Rows, PlayCounts Counts) Run(IHistory history, ITableWriter table, CancellationToken stop)
    {
        int SlotOf(EventType type, string name) => Array.Find(type.Features, feature => feature.Name == name)?.Slot ?? type.SlotOf(name);
        int[][] slots = [.. _pack.Types.Select(type => Array.ConvertAll(_values, value => SlotOf(type, value.Name)))];
        var (selection, row, rows) = (new Selection(_pack, _options), new Value[Columns.Count], 0L);
        void Handle(in Judged judged)
        {
            var (frame, use) = (judged.Frame, _model is null ? null : TrainingRows.UseFor(_model, judged));
            if (!selection.Takes(judged) || _model is not null && use is null)
                return;
            (row[0], row[1], row[2], row[3]) = (
                frame.Text.Add(judged.Decision.Id),
                frame.Text.Add(judged.Type.Name),
                Value.OfTime(judged.Decision.Time),
                frame.Text.Add(judged.Decision.Key)
            );
            row[4] = selection.LabelOf(judged) is { } isFraud ? Value.Of(isFraud ? 1L : 0L) : Value.Null;
            int column = Leading.Length;
            foreach (int slot in slots[judged.Type.Index])
                row[column++] = slot < 0 ? Value.Null : frame.Slots[slot];
            for (int input = 0; use is not null && input < use.Inputs.Length; input++)
            {
                var value = frame.EvaluateOrNull(use.Inputs[input]);
                row[column++] = IsNumeric(use.Model.Inputs[input]) ? Value.Of(ModelInput.AsNumber(value)) : value;
            }

            table.Write(row, frame.Text);
            rows++;
        }

        var counts = history.Play(_pack, _options.Period, Handle, stop);
        selection.ThrowIfEmpty();
        table.Complete();
        return (rows, counts);
    }

    private static bool IsNumeric(ModelInput input) => input.Type is not (DataType.Text or DataType.List or DataType.Time);
}

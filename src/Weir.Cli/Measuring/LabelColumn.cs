using Weir.Cli.Running;
using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Formats.Labels;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Cli.Measuring;

/// <summary>Reads the label that each record carries, as one more field before the pack's own, and takes it off again.</summary>
/// <remarks>With <paramref name="fraudValues"/>, those mean fraud, and any other value or none does not.</remarks>
internal sealed class LabelColumn(string name, string[] fraudValues)
{
    private readonly TextHeap _heap = new();

    public string Name => name;
    public bool HasFoundAny { get; private set; }

    /// <summary>The pack as its records are to be read. A name that it has a field of is read from where that field is.</summary>
    public Pack AddTo(Pack pack)
    {
        static int Shifted(int slot) => slot < 0 ? slot : slot + 1;
        EventType WithLabel(EventType type) =>
            type with
            {
                Fields =
                [
                    new(
                        name,
                        DataType.Text,
                        IsOptional: true,
                        type.SlotOf(name) is >= 0 and var slot ? type.Fields[slot].From : FieldSource.Of(name)
                    ),
                    .. type.Fields,
                ],
                IdSlot = Shifted(type.IdSlot),
                TimeSlot = Shifted(type.TimeSlot),
                KeySlot = Shifted(type.KeySlot),
            };
        return pack with { Types = [.. pack.Types.Select(WithLabel)] };
    }

    /// <summary>Appends the event as the pack itself has it, and gives its label, which is null where the cell is empty.</summary>
    /// <exception cref="InputException">The label cannot be read.</exception>
    public bool? TakeFrom(InputEntry entry, InputSet inputs, ByteBuffer output)
    {
        var input = new EventRecord(entry.Event);
        var fields = new ByteReader(input.Fields);
        _heap.Clear();
        var label = ValueCodec.Read(ref fields, _heap);
        output.Append(input.Bytes[..^input.Fields.Length]);
        output.Append(fields.Rest);
        HasFoundAny |= !label.IsNull;
        if (fraudValues.Length > 0)
            return !label.IsNull && fraudValues.Contains(_heap.String(label).Trim());
        if (label.IsNull)
            return null;
        if (LabelReader.Parse(_heap.Bytes(in label)) is { } isFraud)
            return isFraud;
        var origin = entry.Describe().Origin;
        string shown = inputs.Plan.Protected.Count > 0 ? "not a label" : Wording.Quote(_heap.Bytes(in label));
        throw new InputException(
            $"{inputs.NameOf(origin.File)}:{origin.Line}: unreadable label: `{name}` is {shown}; {LabelReader.Spellings}, or say with --fraud-when which values mean fraud"
        );
    }
}

using System.Text.RegularExpressions;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Language.Loading;

/// <summary>Tells from their names which fields hold the money and which link people, where a pack does not say.</summary>
internal static partial class FieldRoles
{
    /// <summary>-1 if there is none.</summary>
    public static int GuessAmount(Field[] fields) =>
        Slots(fields, field => field.Type.IsNumber() && field.Name.Contains("amount", StringComparison.OrdinalIgnoreCase)) is [var only]
            ? only
            : Array.FindIndex(fields, field => field.Name == "amount" && field.Type.IsNumber());

    public static int[] GuessLinks(Field[] fields) =>
        Slots(fields, field => field.Type is DataType.Text or DataType.Int && LinkName().IsMatch(FieldSource.Loose(field.Name)));

    private static int[] Slots(Field[] fields, Func<Field, bool> fits) =>
        [.. Enumerable.Range(0, fields.Length).Where(slot => fits(fields[slot]))];

    [GeneratedRegex("(DEVICE|CARD|ADDRESS|EMAIL|PHONE|IBAN|^IP)(ID|NUMBER|HASH|FINGERPRINT)?$")]
    private static partial Regex LinkName();
}

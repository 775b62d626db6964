using System.Globalization;
using System.Text;
using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Web.Common;

/// <summary>Values as the console writes them. Text from outside has its control characters spelt out.</summary>
internal static class Show
{
    public const string None = "–";
    private const int LongestValue = 2000;

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Money(decimal amount) => amount.ToString("N2", CultureInfo.InvariantCulture);

    public static string Number(double? number) =>
        number?.ToString(
            Math.Abs(number.Value) switch
            {
                >= 1000 => "N0",
                >= 1 => "0.##",
                _ => "0.####",
            },
            CultureInfo.InvariantCulture
        )
        ?? None;

    /// <summary>For an axis.</summary>
    public static string Brief(double number) =>
        Math.Abs(number) switch
        {
            >= 1e9 => $"{Number(number / 1e9)}B",
            >= 1e6 => $"{Number(number / 1e6)}M",
            >= 1e3 => $"{Number(number / 1e3)}k",
            _ => Number(number),
        };

    public static string Share(double part, double whole) =>
        whole == 0
            ? None
            : (100 * part / whole).ToString(part / whole is > 0 and < 0.001 ? "0.000" : "0.0", CultureInfo.InvariantCulture) + "%";

    public static string Span(TimeSpan? time) =>
        time switch
        {
            null => None,
            { TotalMilliseconds: < 10 and var millis } => string.Create(CultureInfo.InvariantCulture, $"{Math.Max(0, millis):0.#} ms"),
            { TotalSeconds: < 1 } brief => $"{(int)brief.TotalMilliseconds} ms",
            { TotalSeconds: < 90 and var seconds } => $"{(int)seconds} s",
            { TotalMinutes: < 90 and var minutes } => $"{(int)minutes} min",
            { TotalHours: < 48 and var hours } => $"{(int)hours} h",
            { TotalDays: var days } => $"{(int)days} days",
        };

    public static long Micros(string iso) =>
        IsoTime.TryParse(Encoding.UTF8.GetBytes(iso), new(NodaTime.DateTimeZone.Utc), out long micros) ? micros : 0;

    public static string Time(long micros, Pack pack, string pattern = "yyyy-MM-dd HH:mm:ss") =>
        NodaTime.Instant.FromUnixTimeMilliseconds(micros / 1000).InZone(pack.Zone).ToString(pattern, CultureInfo.InvariantCulture);

    /// <summary>A masked value has its last characters, and the start of its hash to tell it from others.</summary>
    public static string Text(string text) =>
        MaskedText.IsMasked(Encoding.UTF8.GetBytes(text))
            ? $"•••• {Wording.Printable(text[(2 * MaskedText.HashBytes + 4)..])} ({text[..4]})"
            : Wording.Printable(Wording.Shorten(text, LongestValue));

    public static string Value(Value value, TextHeap heap) =>
        value is { Kind: ValueKind.Float } or { Kind: ValueKind.Decimal, Scale: > 8 }
        && Numbers.ToDouble(value) is var number
        && Math.Abs(number) is > 1e-4 and < 1e15
            ? Math.Round(number, Math.Abs(number) < 1 ? 6 : 4).ToString(CultureInfo.InvariantCulture)
            : Text(ValueText.ToString(value, heap));

    public static string Json(JsonElement? value) =>
        value switch
        {
            null or { ValueKind: JsonValueKind.Null or JsonValueKind.Undefined } => None,
            { ValueKind: JsonValueKind.Number } number when number.GetRawText().Length > 14 => number
                .GetDouble()
                .ToString("0.####", CultureInfo.InvariantCulture),
            { ValueKind: JsonValueKind.Array } list => string.Join(", ", list.EnumerateArray().Select(item => Json(item))),
            { } other => Text(JsonMembers.TextOf(other)),
        };

    public static string Sentence(string message) =>
        message.Length == 0
            ? ""
            : char.ToUpperInvariant(message[0]) + message[1..] + (char.IsPunctuation(message[^1]) && message[^1] is '.' or '?' ? "" : ".");
}

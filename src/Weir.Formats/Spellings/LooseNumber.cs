using System.Text;
using System.Text.RegularExpressions;
using Weir.Formats.Fields;
using Weir.Language.Values;

namespace Weir.Formats.Spellings;

/// <summary>A number as people write one: with a currency, an accountant's minus, a percent sign or grouped thousands.</summary>
internal readonly partial record struct LooseNumber(string Digits, bool IsNegative, bool IsPercent, string Currency)
{
    /// <summary>Null if there is more around the digits than that.</summary>
    public static LooseNumber? Read(ReadOnlySpan<byte> utf8)
    {
        string text = string.Concat(
            Encoding
                .UTF8.GetString(utf8)
                .Select(c =>
                    c is '−' or '–' ? '-'
                    : c is >= '！' and <= '～' ? (char)(c - '！' + '!')
                    : c
                )
        );
        // An accounting format shows zero as a dash.
        var match = Decorated().Match(AccountingZero().Replace(text, "$1 0"));
        var groups = match.Groups;
        int signs = groups["sign"].Captures.Count + groups["open"].Captures.Count;
        return
            match.Success
            && signs <= 1
            && groups["open"].Success == groups["close"].Success
            && groups["currency"].Value.ToUpperInvariant() is not ("CR" or "DR" or "MIO" or "MRD" or "TSD" or "MLN" or "MIL" or "BLN")
            ? new(
                groups["digits"].Value,
                groups["open"].Success || groups["sign"].Value == "-",
                groups["percent"].Success,
                groups["currency"].Value
            )
            : null;
    }

    /// <summary>As a plain number, or null if it cannot have this decimal mark.</summary>
    public string? With(byte mark)
    {
        var plain = NumberSpelling.ToPlain(Encoding.UTF8.GetBytes(Digits), mark, new(32));
        if (NumberText.ParseFloat(plain, out _) == NumberProblem.NotANumber)
            return null;
        return $"{(IsNegative ? "-" : "")}{Encoding.UTF8.GetString(plain)}{(IsPercent ? "e-2" : "")}";
    }

    [GeneratedRegex(@"^(\p{Sc})\s*-+$")]
    private static partial Regex AccountingZero();

    private const string Unit =
        @"(?<currency>[A-Z]{0,3}\p{Sc}|[A-Z]{3}|usd|eur|gbp|TL|Rp\.?|р\.|kr\.?|Rs\.?|Fr\.?|zł|Kč|Ft|lei|руб\.?|円|元|R)";

    [GeneratedRegex(
        $@"^(?:(?<open>\()|(?<sign>[-+])|{Unit}|\s)*(?<digits>[.,]?[0-9](?:[0-9.,'’ \u00A0\u202F]*[0-9])?(?:[eE][-+]?[0-9]+)?)(?:[.,]-+)?(?:(?<close>\))|(?<sign>-)|(?<percent>%)|{Unit}|\s)*$",
        RegexOptions.None,
        1000
    )]
    private static partial Regex Decorated();
}

using System.Text;
using System.Text.RegularExpressions;
using NodaTime.Text;

namespace Weir.Language.Values;

/// <summary>A field's NodaTime pattern. Without an offset in the pattern, a time is local to the pack's zone.</summary>
internal sealed partial class TimeFormat
{
    private readonly OffsetDateTimePattern? _withOffset;
    private readonly LocalDateTimePattern? _local;

    /// <exception cref="InvalidPatternException">NodaTime cannot read the pattern.</exception>
    public TimeFormat(string pattern)
    {
        Pattern = pattern;
        if (Quoted().Replace(pattern, "").Contains("o<", StringComparison.Ordinal))
            _withOffset = OffsetDateTimePattern.CreateWithInvariantCulture(pattern);
        else
            _local = LocalDateTimePattern.CreateWithInvariantCulture(pattern);
    }

    public string Pattern { get; }

    public bool TryParse(ReadOnlySpan<byte> utf8, LocalCalendar calendar, out long micros)
    {
        string text = Encoding.UTF8.GetString(utf8);
        micros = long.MinValue;
        if (_withOffset?.Parse(text) is { Success: true } exact && exact.Value.Year is > 1 and < 9999)
            micros = LocalCalendar.ToMicros(exact.Value.ToInstant());
        else if (_local?.Parse(text) is { Success: true } local)
            micros = calendar.ToUtc(LocalCalendar.ToMicros(local.Value.InUtc().ToInstant()));
        return Micros.IsTime(micros);
    }

    [GeneratedRegex("""'[^']*'|"[^"]*"|\\.""")]
    private static partial Regex Quoted();
}

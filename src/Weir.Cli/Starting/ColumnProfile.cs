using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Weir.Formats.Labels;
using Weir.Formats.Spellings;

namespace Weir.Cli.Starting;

/// <summary>What one column of a file holds, from all of its rows.</summary>
internal sealed partial class ColumnProfile(string name)
{
    private const int MostDistinct = 3_000_000,
        EnoughDistinct = 10_000,
        GivingUp = 200;

    private readonly HashSet<ulong> _values = [];
    private readonly ColumnVotes _votes = new();
    private long _numbers,
        _fractions,
        _times,
        _clocks,
        _labels,
        _markers;
    private bool _hasRepeat;

    public string Name => name;

    /// <summary>The name's words in lower case, with spaces around each.</summary>
    public string Words { get; } = $" {string.Join(' ', Word().Matches(name).Select(word => word.Value.ToLowerInvariant()))} ";

    public long Filled { get; private set; }
    public string? Example { get; private set; }
    public int Distinct => _values.Count;
    public bool IsUnique => !_hasRepeat;
    public bool IsNumber => Mostly(_numbers);
    public bool IsWhole => IsNumber && _fractions == 0;
    public bool IsDate => Mostly(_times);
    public bool IsClock => Mostly(_clocks);
    public bool IsLabel => _labels > 0 && _labels + _markers == Filled;

    /// <summary>Whether its dates have a time of day.</summary>
    public bool HasClock { get; private set; }

    public bool IsComplete(long rows, bool isText) => Filled - (isText ? 0 : _markers) == rows;

    public void Add(string value)
    {
        if (value == "")
            return;
        byte[] text = Encoding.UTF8.GetBytes(value);
        Filled++;
        if (_values.Count < (_hasRepeat ? EnoughDistinct : MostDistinct))
            _hasRepeat |= !_values.Add(XxHash3.HashToUInt64(text));
        if (ColumnVotes.IsMissing(text))
        {
            _markers++;
            return;
        }
        Example ??= value;
        // Trying every row of a column of names as a date would take most of the time.
        bool IsWorthTrying(long found) => Filled - _markers < GivingUp || found > 0;
        if (IsWorthTrying(_numbers) && _votes.AddNumber(text))
            (_numbers, _fractions) = (_numbers + 1, _fractions + (value.AsSpan().ContainsAny('.', ',') ? 1 : 0));
        else if (IsWorthTrying(_times) && _votes.AddTime(text))
            (_times, HasClock) = (_times + 1, HasClock || value.Contains(':', StringComparison.Ordinal) && !Midnight().IsMatch(value));
        else if (IsWorthTrying(_clocks) && Clock().IsMatch(value))
            _clocks++;
        _labels += LabelReader.Parse(text) is null ? 0 : 1;
    }

    /// <summary>A total or a typing error does not make a column text. Those rows are rejected, with the cause.</summary>
    private bool Mostly(long found) => found > 0 && 4 * found >= 3 * (Filled - _markers);

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{Lo}+|[0-9]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"^[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?( ?[AaPp][Mm])?$")]
    private static partial Regex Clock();

    [GeneratedRegex(@"[ T]0?0:00(:00(\.0+)?)?$")]
    private static partial Regex Midnight();
}

using System.Text;
using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language.Values;

namespace Weir.Storage.Documents;

internal enum Comparison
{
    Equal,
    AtLeast,
    AtMost,
}

/// <summary>A condition on one member. Numbers and times are compared as such, and a list matches if an item does.</summary>
internal sealed record MemberFilter(string Path, Comparison Comparison, string Text)
{
    private static readonly string[] Prefixes = ["eq.", "min.", "max."];

    private readonly decimal? _number = JsonMembers.NumberOf(Text);
    private readonly long? _time = TimeOf(Text);

    /// <summary>A name is a member's path, after <c>eq.</c>, <c>min.</c> or <c>max.</c> if it has one.</summary>
    public static MemberFilter Parse(string name, string text) =>
        Array.FindIndex(Prefixes, known => name.StartsWith(known, StringComparison.Ordinal)) is >= 0 and var prefix
            ? new(name[Prefixes[prefix].Length..], (Comparison)prefix, text)
            : new(name, Comparison.Equal, text);

    public bool Holds(JsonElement document) =>
        JsonMembers.Find(document, Path) switch
        {
            null or { ValueKind: JsonValueKind.Null } => Comparison == Comparison.Equal && Text is "null" or "",
            { ValueKind: JsonValueKind.Array } list => list.EnumerateArray().Any(Fits),
            { } value => Fits(value),
        };

    private static long? TimeOf(string text) =>
        text is [_, _, _, _, '-', ..] && IsoTime.TryParse(Encoding.UTF8.GetBytes(text), new(NodaTime.DateTimeZone.Utc), out long micros)
            ? micros
            : null;

    private bool Fits(JsonElement value)
    {
        string text = JsonMembers.TextOf(value);
        int? order =
            value.ValueKind == JsonValueKind.Number ? OrderOf(value, text)
            : _time is { } time && TimeOf(text) is { } own ? own.CompareTo(time)
            : string.CompareOrdinal(text, Text);
        return Comparison switch
        {
            Comparison.Equal => order == 0,
            Comparison.AtLeast => order >= 0,
            _ => order <= 0,
        };
    }

    private int? OrderOf(JsonElement number, string text) =>
        _number is not { } wanted ? null : JsonMembers.NumberOf(text)?.CompareTo(wanted) ?? number.GetDouble().CompareTo((double)wanted);
}

/// <summary>Times are [From, To). <paramref name="After"/> is the <c>Next</c> of the page before.</summary>
internal sealed record DocumentQuery(
    string Name,
    long From,
    long To,
    IReadOnlyList<MemberFilter> Filters,
    bool IsDescending,
    int Limit,
    byte[]? After
)
{
    public bool Matches(long time, ReadOnlySpan<byte> json)
    {
        if (time < From || time >= To)
            return false;
        if (Filters.Count == 0)
            return true;
        using var document = JsonMembers.Parse(json);
        return Filters.All(filter => filter.Holds(document.RootElement));
    }
}

internal sealed record FoundDocument(long Time, string Id, string Key, byte[] Json);

/// <summary>There may be more whenever <see cref="Next"/> is set, even after a short page.</summary>
internal sealed class DocumentPage(DocumentQuery query)
{
    // So that one request has bounded work and memory, however rare its documents are.
    private const int MostBytesFound = 16 << 20,
        MostBytesRead = 64 << 20;

    private long _bytesFound,
        _bytesRead;

    public List<FoundDocument> Documents { get; } = [];

    public byte[]? Next { get; set; }

    public bool IsFull => Documents.Count >= query.Limit || _bytesFound >= MostBytesFound || _bytesRead >= MostBytesRead;

    public void Pass(int bytes) => _bytesRead += bytes;

    public void Consider(long time, ReadOnlySpan<byte> id, ReadOnlySpan<byte> key, ReadOnlySpan<byte> json)
    {
        _bytesRead += json.Length;
        if (!query.Matches(time, json))
            return;
        _bytesFound += json.Length;
        Documents.Add(new(time, Encoding.UTF8.GetString(id), Encoding.UTF8.GetString(key), JsonMembers.AsValidUtf8(json)));
    }
}

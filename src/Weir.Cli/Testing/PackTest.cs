using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Cli.Testing;

/// <summary>One of a pack's own tests: records that are sent in order to an engine with no history.</summary>
/// <remarks><paramref name="AtEnd"/> lists all the documents of some reports, outputs and views, once the input has ended.</remarks>
internal sealed record PackTest(
    string Name,
    IReadOnlyDictionary<string, string> Params,
    IReadOnlyList<TestStep> Steps,
    IReadOnlyList<YamlEntry> AtEnd
);

/// <summary>One record, or one repeated, of which the last is checked. <paramref name="Type"/> is the event type that it is pinned to, if any.</summary>
internal sealed record TestStep(SourceSpan Span, IReadOnlyList<byte[]> Records, string? Type, Expectation Expect)
{
    /// <summary>Scores that stand in for those of some models, by their places in the pack.</summary>
    public IReadOnlyDictionary<int, Value> Scores { get; init; } = new Dictionary<int, Value>();
}

/// <summary>What must hold for one record. Unless it says otherwise, the record must get a decision.</summary>
internal sealed record Expectation
{
    public Outcome? Outcome { get; init; }
    public YamlScalar? Score { get; init; }
    public IReadOnlyList<string> Fires { get; init; } = [];
    public IReadOnlyList<string> DoesNotFire { get; init; } = [];
    public IReadOnlyList<(string Rule, string Text)> Reasons { get; init; } = [];
    public IReadOnlyList<YamlEntry> Features { get; init; } = [];

    /// <summary>The documents that some reports and outputs emit because of this record.</summary>
    public IReadOnlyList<YamlEntry> Emits { get; init; } = [];

    public bool? IsLate { get; init; }

    /// <summary>Ids are easily repeated by mistake, and then a test would check the wrong event, so a duplicate must be expected.</summary>
    public bool IsDuplicate { get; init; }

    public bool IsSkipped { get; init; }

    /// <summary>Words that the rejection must contain, which may be none; null if the record must not be rejected.</summary>
    public string? Rejection { get; init; }
}

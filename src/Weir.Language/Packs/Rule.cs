using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Language.Packs;

/// <summary>From best to worst. The numbers are stored.</summary>
internal enum Outcome : byte
{
    Allow = 0,
    Flag = 1,
    Block = 2,
}

internal static class Outcomes
{
    public static string[] Names { get; } = ["ALLOW", "FLAG", "BLOCK"];

    public static string Name(this Outcome outcome) => Names[(int)outcome];

    public static ReadOnlySpan<byte> Utf8(this Outcome outcome) =>
        outcome switch
        {
            Outcome.Allow => "ALLOW"u8,
            Outcome.Flag => "FLAG"u8,
            _ => "BLOCK"u8,
        };
}

internal sealed record RuleName(int Index, string Name, bool IsShadow);

/// <summary>A rule as one event type evaluates it. <paramref name="Score"/> gives an int or a decimal, and never null.</summary>
internal sealed record Rule(RuleName Name, Evaluator When, Evaluator Score, Outcome? Outcome, ReasonPiece[] Reason);

/// <summary>An expression whose value goes into a reason, or else fixed text.</summary>
internal readonly record struct ReasonPiece(byte[] Literal, Evaluator? Evaluate);

/// <summary>How scores combine, and from where they flag and block. A threshold that is not set is null.</summary>
internal sealed record DecisionPolicy(bool TakesMax, Value FlagAt, Value BlockAt);

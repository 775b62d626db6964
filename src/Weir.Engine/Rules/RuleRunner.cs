using System.Runtime.CompilerServices;
using Weir.Engine.Records;
using Weir.Language;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Engine.Rules;

/// <summary>Evaluates an event's rules, and leaves the outcome and the score in its frame.</summary>
internal sealed class RuleRunner(DecisionPolicy policy)
{
    private readonly ByteBuffer _reasons = new();

    /// <summary>The last event's reasons, as a <see cref="DecisionRecord"/> holds them.</summary>
    public ReadOnlySpan<byte> Reasons => _reasons.Written;

    public void Run(EventType type, Frame frame)
    {
        _reasons.Clear();
        var total = Value.Null;
        bool allows = false,
            flags = false,
            blocks = false;
        foreach (var rule in type.Rules)
        {
            int start = _reasons.Length;
            try
            {
                if (!rule.When(frame).IsTrue)
                    continue;
                var score = rule.Score(frame);
                Explain(rule, score, frame);
                if (rule.Name.IsShadow)
                    continue;
                total =
                    total.IsNull ? score
                    : !policy.TakesMax ? Numbers.Add(total, score)
                    : Numbers.Compare(score, total) > 0 ? score
                    : total;
            }
            catch (OverflowException)
            {
                _reasons.Length = start;

                // A rule on trial must not be able to turn a decision into a rejection.
                if (rule.Name.IsShadow)
                    continue;
                throw Overflow(rule);
            }

            allows |= rule.Outcome == Outcome.Allow;
            flags |= rule.Outcome == Outcome.Flag;
            blocks |= rule.Outcome == Outcome.Block;
        }

        frame.Score = total = total.IsNull ? Value.Of(0L) : total;
        frame.Outcome =
            blocks ? Outcome.Block
            : allows ? Outcome.Allow
            : Reaches(total, type.Thresholds.Block is { } block ? frame.EvaluateOrNull(block) : policy.BlockAt) ? Outcome.Block
            : flags || Reaches(total, type.Thresholds.Flag is { } flag ? frame.EvaluateOrNull(flag) : policy.FlagAt) ? Outcome.Flag
            : Outcome.Allow;
    }

    private static RejectionException Overflow(Rule rule) => RejectionException.Overflow($"rule `{rule.Name.Name}`");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Reaches(Value score, Value threshold) => !threshold.IsNull && Numbers.Compare(score, threshold) >= 0;

    private void Explain(Rule rule, Value score, Frame frame)
    {
        var text = _reasons;
        int start = Reason.Begin(text, rule.Name.Index, score, frame.Text);
        foreach (var (literal, evaluate) in rule.Reason)
        {
            if (evaluate is null)
                text.AppendShort(literal);
            else
                ValueText.Append(text, evaluate(frame), frame.Text);
            if (text.Length - start <= Limits.ReasonBytes)
                continue;
            text.Length = start + Limits.ReasonBytes - "…"u8.Length + 1;
            while ((text.Written[^1] & 0xC0) == 0x80)
                text.Length--;
            text.Length--;
            text.Append("…"u8);
            break;
        }

        Reason.End(text, start);
    }
}

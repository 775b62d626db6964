using System.Text;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Cli.Testing;

/// <summary>Says, a line for each, how what happened to a record differs from what a test expects.</summary>
internal static class Differences
{
    // Nobody writes all the digits of a mean or a float, so those need only agree this closely. Money is compared exactly.
    private const double Tolerance = 1e-9;
    private const int ExactPlaces = 12;

    public static List<string> OfRejection(Expectation expect, string error) =>
        expect.Rejection is { } words && error.Contains(words, StringComparison.OrdinalIgnoreCase)
            ? []
            : [$"expected {Wanted(expect)}, but it was rejected: {error}"];

    public static List<string> OfSkip(Expectation expect) =>
        expect.IsSkipped ? [] : [$"expected {Wanted(expect)}, but no event type took the record"];

    public static List<string> OfDecision(Expectation expect, Decision decision, LocalCalendar calendar)
    {
        if (expect.IsSkipped || expect.Rejection is not null)
            return [$"expected {Wanted(expect)}, but got {decision.Outcome.Name()}"];
        List<string> lines = [];
        void Check(bool agrees, string what, string? wanted, string got)
        {
            if (!agrees)
                lines.Add($"{what}: expected {wanted}, got {got}");
        }

        string Show(Value value) =>
            value.IsShortText || value.Kind == ValueKind.HeapText
                ? $"\"{decision.Text.String(value)}\""
                : ValueText.ToString(value, decision.Text);
        FiredRule? Find(string rule) => decision.Fired.Find(fired => fired.Rule.Name == rule);

        Check(expect.IsDuplicate == decision.IsDuplicate, "duplicate", Spell(expect.IsDuplicate), Spell(decision.IsDuplicate));
        Check((expect.IsLate ?? decision.IsLate) == decision.IsLate, "late", Spell(!decision.IsLate), Spell(decision.IsLate));
        Check((expect.Outcome ?? decision.Outcome) == decision.Outcome, "outcome", expect.Outcome?.Name(), decision.Outcome.Name());
        Check(
            expect.Score is null || Agrees(expect.Score, decision.Score, decision.Text, calendar),
            "score",
            expect.Score?.Text,
            Show(decision.Score)
        );
        lines.AddRange(expect.Fires.Where(rule => Find(rule) is null).Select(rule => $"rule {rule}: expected it to fire, and it did not"));
        lines.AddRange(
            expect.DoesNotFire.Where(rule => Find(rule) is not null).Select(rule => $"rule {rule}: expected it not to fire, and it did")
        );
        foreach (var (rule, text) in expect.Reasons)
            Check(Find(rule)?.Text == text, $"reason of {rule}", $"\"{text}\"", Find(rule) is { } fired ? $"\"{fired.Text}\"" : "none");
        foreach (var (name, wanted) in expect.Features)
        {
            bool isRead = decision.Features.TryGetValue(name.Text, out var value);
            Check(
                isRead && Agrees(wanted, value, decision.Text, calendar),
                $"feature {name.Text}",
                Spell(wanted),
                isRead ? Show(value) : $"none, since `{decision.Shape.Type}` cannot read it"
            );
        }

        if (lines.Count == 0)
            return lines;
        lines.Add(
            $"fired: {(decision.Fired.Count == 0 ? "no rule" : string.Join(", ", decision.Fired.Select(fired => $"{fired.Rule.Name} ({fired.Text})")))}"
        );
        if (decision.Features.Count > 0)
            lines.Add($"features: {string.Join(", ", decision.Features.Select(feature => $"{feature.Key} = {Show(feature.Value)}"))}");
        return lines;
    }

    public static bool AgreesWithNumber(string wanted, Value number) =>
        number.Kind == ValueKind.Float || number is { Kind: ValueKind.Decimal, Scale: > ExactPlaces }
            ? NumberText.ParseFloat(Encoding.UTF8.GetBytes(wanted), out var near) == NumberProblem.None
                && Math.Abs(near.Float - Numbers.ToDouble(number)) <= Tolerance * Math.Abs(near.Float)
            : NumberText.ParseDecimal(Encoding.UTF8.GetBytes(wanted), out var exact) == NumberProblem.None
                && Numbers.Compare(exact, number) == 0;

    private static string Wanted(Expectation expect) =>
        expect.Rejection switch
        {
            null => expect.IsSkipped ? "it to be skipped" : "a decision",
            "" => "a rejection",
            var words => $"a rejection that says \"{words}\"",
        };

    private static string Spell(bool flag) => flag ? "true" : "false";

    public static string Spell(YamlNode node) =>
        node switch
        {
            YamlScalar scalar => scalar.IsNull ? "null" : scalar.Text,
            YamlSequence list => string.Join(", ", list.Items.Select(Spell)),
            _ => "a map",
        };

    private static bool Agrees(YamlNode wanted, Value value, TextHeap heap, LocalCalendar calendar)
    {
        if (wanted is YamlScalar { IsNull: true } || value.IsNull)
            return wanted is YamlScalar { IsNull: true } && value.IsNull;
        string text = Spell(wanted);
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        switch (value.Kind)
        {
            case ValueKind.Time:
                return IsoTime.TryParse(utf8, calendar, out long time) && time == value.Long;
            case ValueKind.Duration when Micros.TryParseDuration(text, out long micros):
                return micros == value.Long;
            case ValueKind.Duration:
                return Agrees(wanted, ValueText.Seconds(value.Long), heap, calendar);
            case ValueKind.Int or ValueKind.Decimal or ValueKind.Float:
                return AgreesWithNumber(text, value);
            default:
                return ValueText.ToString(value, heap) == text;
        }
    }
}

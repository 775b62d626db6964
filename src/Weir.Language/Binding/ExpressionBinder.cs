using System.Globalization;
using System.Text;
using Weir.Language.Binding.Results;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding;

/// <summary>
/// Checks and compiles expressions for one event type or, without one, those that must be constant. After an error it
/// gives <see cref="Bound.Error"/>, which causes no further messages. A <paramref name="scope"/> has the first say on every
/// name and call, and gives null for those that it leaves alone.
/// </summary>
internal sealed class ExpressionBinder(
    PackScope pack,
    TypeScope? type,
    bool seesDecision = false,
    Func<ExpressionSyntax, Bound?>? scope = null
)
{
    public static string[] BuiltInNames { get; } =
    ["event.id", "event.type", "event.time", "event.late", "event.delay", "event.fed_back", "decision.outcome", "decision.score"];

    public PackScope Pack { get; } = pack;
    public TextHeap Heap => Pack.Constants.Text;

    public Bound Bind(ExpressionSyntax syntax) =>
        scope?.Invoke(syntax)
        ?? syntax.Kind switch
        {
            SyntaxKind.Number => BindNumber(syntax),
            SyntaxKind.Duration => Bound.Constant(
                DataType.Duration,
                Value.OfDuration(Micros.TryParseDuration(syntax.Text, out long micros) ? micros : 0),
                Heap
            ),
            SyntaxKind.Text => Bound.Constant(DataType.Text, Heap.Add(syntax.Text), Heap),
            SyntaxKind.Keyword when syntax.Text == "null" => Bound.Constant(DataType.Null, Value.Null, Heap),
            SyntaxKind.Keyword => Bound.Constant(DataType.Bool, Value.Of(syntax.Text == "true"), Heap),
            SyntaxKind.Name => BindName(syntax),
            SyntaxKind.ListName => Fail(
                syntax,
                $"`@{syntax.Text}` is not a value",
                $"write `x in @{syntax.Text}` or `lookup(@{syntax.Text}, x)`"
            ),
            SyntaxKind.List => BindList(syntax),
            SyntaxKind.Call => new FunctionBinder(this, syntax).Bind(),
            _ => new OperatorBinder(this, syntax).Bind(),
        };

    public Bound BindCondition(ExpressionSyntax syntax) =>
        Expect(syntax, Bind(syntax), "a condition", "compare it with something, or add `is not null`", DataType.Bool);

    public Bound BindNumeric(ExpressionSyntax syntax) =>
        Expect(syntax, Bind(syntax), "a number", null, DataType.Int, DataType.Decimal, DataType.Float);

    /// <summary>Null after an error. For a binder without an event type.</summary>
    public Value? BindConstant(ExpressionSyntax syntax, string wanted, string fix, params DataType[] types)
    {
        var bound = Expect(syntax, Bind(syntax), wanted, fix, types);
        if (bound is { IsConstant: true, IsNeverNull: true })
            return ValueOf(bound);
        if (!bound.IsError)
            Fail(syntax, $"expected {wanted} that is known when the pack loads", fix);
        return null;
    }

    /// <summary>Null without an expression, and after an error.</summary>
    public long? BindDuration(ExpressionSyntax? syntax, long least)
    {
        if (syntax is null)
            return null;
        long? micros = BindConstant(syntax, "a duration", "write it with a unit, as in `60s`", DataType.Duration)?.Long;
        if (micros < least || micros > Limits.DurationDays * Micros.Day)
            Fail(syntax, $"this duration must be {(least == 0 ? "at least" : "above")} 0s and at most {Limits.DurationDays}d");
        return micros;
    }

    /// <summary>Null without a text, and after an error.</summary>
    public decimal? BindNumberIn(YamlScalar? text, decimal least = decimal.MinValue, decimal most = decimal.MaxValue)
    {
        if (
            ExpressionParser.Parse(text, Pack.Diagnostics) is not { } syntax
            || BindConstant(syntax, "a number", "use a literal or a param", DataType.Int, DataType.Decimal) is not { } value
        )
        {
            return null;
        }

        if (Numbers.ToDecimal(value) is var number && number >= least && number <= most)
            return number;
        Fail(syntax, string.Create(CultureInfo.InvariantCulture, $"this must be from {least} to {most}"));
        return null;
    }

    public Value ValueOf(Bound constant) => constant.Evaluate(Pack.Constants);

    public Bound Expect(ExpressionSyntax syntax, Bound bound, string wanted, string? fix, params DataType[] types) =>
        bound.Type is DataType.Error or DataType.Null || types.Contains(bound.Type)
            ? bound
            : Fail(syntax, $"expected {wanted}, but this is {Describe(bound.Type)}", fix);

    public static string Describe(DataType type) =>
        type switch
        {
            DataType.Null or DataType.Text => type.Name(),
            DataType.Int => "an int",
            _ => $"a {type.Name()}",
        };

    public Bound Fail(ExpressionSyntax syntax, string message, string? fix = null)
    {
        Pack.Diagnostics.Error(syntax.Span, message, fix);
        return Bound.Error;
    }

    /// <summary>The result of an operator or function. It is worked out now if all its operands are constant.</summary>
    public Bound Combine(ExpressionSyntax syntax, DataType result, Evaluator evaluate, params Bound[] operands)
    {
        if (operands.Any(operand => operand.IsError))
            return Bound.Error;
        if (!operands.All(operand => operand.IsConstant))
            return new(result, evaluate, Bound.Sign([syntax.Text, .. operands.Select(operand => operand.Signature)]));
        try
        {
            return Bound.Constant(result, evaluate(Pack.Constants), Heap);
        }
        catch (OverflowException)
        {
            return Fail(syntax, $"this is too large for {Describe(result)}");
        }
    }

    /// <summary>Widens a number, and leaves other types as they are.</summary>
    public Bound Widen(Bound bound, DataType wanted)
    {
        if (bound.Type == wanted || !bound.Type.IsNumber() || !wanted.IsNumber())
            return bound;
        if (bound.IsConstant)
            return Bound.Constant(wanted, Numbers.Widen(ValueOf(bound), wanted), Heap);
        var evaluate = bound.Evaluate;
        return bound with
        {
            Type = wanted,
            Evaluate = frame => Numbers.Widen(evaluate(frame), wanted),
            Signature = Bound.Sign(wanted.Name(), bound.Signature),
        };
    }

    /// <summary>The language has no literal for a time, so constant text stands for one where it meets a time.</summary>
    public Bound Adapt(ExpressionSyntax syntax, Bound bound, DataType other)
    {
        if (other != DataType.Time || bound is not { Type: DataType.Text, IsConstant: true, IsNeverNull: true })
            return bound;
        var text = ValueOf(bound);
        return IsoTime.TryParse(Heap.Bytes(in text), Pack.Constants.Calendar, out long micros)
            ? Bound.Constant(DataType.Time, Value.OfTime(micros), Heap)
            : Fail(syntax, $"{Wording.Quote(Heap.Bytes(in text))} is not a time", "write it like \"2026-03-01T12:00:00Z\"");
    }

    /// <summary>Binds expressions that must have one type, and brings them to it.</summary>
    public (DataType Type, Bound[] Operands) BindAlike(ExpressionSyntax whole, IReadOnlyList<ExpressionSyntax> parts, string verb)
    {
        Bound[] bound = [.. parts.Select(Bind)];
        if (bound.Any(part => part.Type == DataType.Time))
            bound = [.. bound.Select((part, i) => Adapt(parts[i], part, DataType.Time))];
        var common = DataType.Null;
        foreach (var part in bound)
        {
            common = DataTypes.Common(common, part.Type)
                ?? Fail(whole, $"cannot {verb} {Describe(common)} with {Describe(part.Type)}", MismatchFix(common, part.Type)).Type;
        }

        return (common, [.. bound.Select(part => common == DataType.Error ? Bound.Error : Widen(part, common))]);
    }

    public static string? MismatchFix(DataType left, DataType right) =>
        (left < right ? (left, right) : (right, left)) switch
        {
            ( >= DataType.Int and <= DataType.Float, DataType.Duration or DataType.Time) =>
                "give the number a unit, as in `60s`, or use `seconds(…)`",
            ( >= DataType.Int and <= DataType.Float, DataType.Text) => "put the number in quotes, or declare the field as a number",
            (DataType.Bool, DataType.Text) => "write `true` or `false` without quotes, or declare the field as `bool`",
            (DataType.Bool, >= DataType.Int and <= DataType.Float) => "write `if … then 1 else 0`",
            (DataType.Text, DataType.List) => "use `in`",
            _ => null,
        };

    /// <summary>Null after an error.</summary>
    public PackList? FindList(ExpressionSyntax syntax)
    {
        if (type is null && scope is null)
            Fail(syntax, "a list cannot be read here, since the value must be known when the pack loads");
        else if (Pack.Lists.TryGetValue(syntax.Text, out var list))
            return list;
        else
            Fail(syntax, $"no list `@{syntax.Text}`", Wording.DidYouMean(syntax.Text, Pack.Lists.Keys) ?? "declare it under `lists`");
        return null;
    }

    /// <summary>A param's literal in place of its name, so that a list in a param is seen as a list.</summary>
    public ExpressionSyntax Expand(ExpressionSyntax syntax) =>
        syntax.Kind == SyntaxKind.Name && Pack.IsConstant(syntax.Text) && Pack.Params.GetValueOrDefault(syntax.Text) is { } literal
            ? literal
            : syntax;

    private Bound BindNumber(ExpressionSyntax syntax)
    {
        byte[] text = Encoding.UTF8.GetBytes(syntax.Text);
        if (!syntax.Text.AsSpan().ContainsAny(".eE") && NumberText.ParseInt(text, out var whole) == NumberProblem.None)
            return Bound.Constant(DataType.Int, whole, Heap);
        return NumberText.ParseDecimal(text, out var number) switch
        {
            NumberProblem.None => Bound.Constant(DataType.Decimal, number, Heap),
            NumberProblem.NotANumber => Fail(syntax, $"`{syntax.Text}` is not a number"),
            _ => Fail(syntax, $"`{syntax.Text}` has more digits than a decimal holds", $"keep it to {NumberText.MaxScale} digits"),
        };
    }

    private Bound BindList(ExpressionSyntax syntax)
    {
        Bound[] items =
        [
            .. syntax.Operands.Select(item => Expect(item, Bind(item), "text", "other lists can only follow `in`", DataType.Text)),
        ];
        Value Build(Frame frame)
        {
            Value[] values = [.. items.Select(item => item.Evaluate(frame)).Where(value => !value.IsNull)];
            int start = frame.Text.Buffer.Length;
            foreach (ref readonly var value in values.AsSpan())
                frame.Text.Buffer.AppendWithLength(frame.Text.Bytes(in value));
            return frame.Text.ListFrom(start);
        }

        return Combine(syntax, DataType.List, Build, items);
    }

    private Bound BindName(ExpressionSyntax syntax)
    {
        string name = syntax.Text;
        if (Pack.Params.TryGetValue(name, out var literal))
        {
            return literal is null ? Bound.Error
                : Pack.Varied.TryGetValue(name, out var experiment) ? VariantBinder.BindParam(this, syntax, experiment, type)
                : Bind(literal);
        }

        if (Pack.Secrets.Contains(name))
            return Fail(syntax, $"`{name}` is secret, so nothing can read it", "declare it as `masked` to compare and count its values");
        if (DecisionNames.Covers(name))
            return Fail(syntax, $"`{name}` can be read only in reports, outputs and views");
        if (!BuiltInNames.Contains(name) && !Pack.Declares(name))
            return FailUnknown(syntax);
        if (type is null)
        {
            return Fail(
                syntax,
                $"`{name}` changes from event to event, and this must be known when the pack loads",
                "use a literal or a param"
            );
        }

        if (type.Names.TryGetValue(name, out var found))
            return found.Read;
        if (BuiltInNames.Contains(name))
            return BindBuiltIn(syntax, type);
        if (type.Unreadable.TryGetValue(name, out string? lacking) && Pack.FeatureNames.Contains(lacking))
        {
            return Fail(
                syntax,
                $"event type `{type.Type.Name}` cannot read `{name}`, since the model `{lacking}` is not for it",
                "change an `of`"
            );
        }

        return lacking is not null
            ? Fail(
                syntax,
                $"event type `{type.Type.Name}` cannot read `{name}`, since it has no field `{lacking}`",
                "add the field, or change `of`"
            )
            : Fail(syntax, $"event type `{type.Type.Name}` has no field `{name}`", "add it to the type's `fields`, or change `of`");
    }

    private Bound FailUnknown(ExpressionSyntax syntax)
    {
        string name = syntax.Text;
        var fields = (type is null ? Pack.Types : [type]).SelectMany(known => known.Names.Keys);
        string? nearest = Wording.Nearest(name, [.. fields, .. Pack.FeatureNames, .. Pack.Params.Keys, .. BuiltInNames, .. Lexer.Keywords]);
        string kind = nearest is not null && Pack.FeatureNames.Contains(nearest) ? "feature" : "field, feature or param";
        string fix =
            Pack.Lists.ContainsKey(name) ? $"the list is written `@{name}`"
            : nearest is not null ? $"did you mean `{nearest}`?"
            : name.Contains('.', StringComparison.Ordinal) ? $"declare a field with `from: {name}`, and use that field's name"
            : $"declare it or, if it is meant as text, write \"{name}\"";
        return Fail(syntax, $"no {kind} `{name}`", fix);
    }

    private Bound BindBuiltIn(ExpressionSyntax syntax, TypeScope reader)
    {
        Bound Read(DataType result, Evaluator evaluate) => new(result, evaluate, Bound.Sign(syntax.Text)) { IsNeverNull = true };

        if (syntax.Text.StartsWith("decision.", StringComparison.Ordinal) && !seesDecision)
        {
            return Fail(
                syntax,
                $"`{syntax.Text}` is not known until the rules have run",
                "read it in the argument or `where` of a `prior` aggregation"
            );
        }

        Pack.ReadsLate |= syntax.Text == "event.late";
        return syntax.Text switch
        {
            "event.id" => Read(DataType.Text, frame => frame.EventId),
            "event.type" => Bound.Constant(DataType.Text, Heap.Add(reader.Type.Name), Heap),
            "event.time" => Read(DataType.Time, frame => Value.OfTime(frame.Time)),
            "event.late" => Read(DataType.Bool, frame => Value.Of(frame.IsLate)),
            "event.delay" => Read(DataType.Duration, frame => Value.OfDuration(Math.Max(frame.Clock, frame.Time) - frame.Time)),
            "event.fed_back" => Read(DataType.Bool, frame => Value.Of(frame.IsFedBack)),
            "decision.outcome" => Read(DataType.Text, frame => Value.OfShortText(frame.Outcome.Utf8())),
            _ => Read(DataType.Decimal, frame => Numbers.Widen(frame.Score, DataType.Decimal)),
        };
    }
}

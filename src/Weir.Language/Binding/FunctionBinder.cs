using System.Text;
using System.Text.RegularExpressions;
using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding;

/// <summary>Checks and compiles one call of a function.</summary>
internal sealed class FunctionBinder(ExpressionBinder binder, ExpressionSyntax call)
{
    private const int Any = int.MaxValue;

    private static readonly Dictionary<string, (string Parameters, int Fewest, int Most)> Functions = new()
    {
        ["abs"] = ("x", 1, 1),
        ["round"] = ("x, places", 1, 2),
        ["floor"] = ("x", 1, 1),
        ["ceil"] = ("x", 1, 1),
        ["least"] = ("a, b, …", 2, Any),
        ["greatest"] = ("a, b, …", 2, Any),
        ["ln"] = ("x", 1, 1),
        ["sqrt"] = ("x", 1, 1),
        ["lower"] = ("text", 1, 1),
        ["upper"] = ("text", 1, 1),
        ["trim"] = ("text", 1, 1),
        ["replace"] = ("text, old, new", 3, 3),
        ["split_part"] = ("text, separator, n", 3, 3),
        ["len"] = ("text", 1, 1),
        ["text"] = ("x", 1, 1),
        ["join"] = ("list, separator", 2, 2),
        ["union"] = ("list, list, …", 2, Any),
        ["contains"] = ("text, part", 2, 2),
        ["starts_with"] = ("text, part", 2, 2),
        ["ends_with"] = ("text, part", 2, 2),
        ["matches"] = ("text, pattern", 2, 2),
        ["hour"] = ("time", 1, 1),
        ["weekday"] = ("time", 1, 1),
        ["day"] = ("time", 1, 1),
        ["month"] = ("time", 1, 1),
        ["year"] = ("time", 1, 1),
        ["seconds"] = ("duration", 1, 1),
        ["km"] = ("lat1, lon1, lat2, lon2", 4, 4),
        ["in_cidr"] = ("ip, range", 2, 2),
        ["lookup"] = ("@table, key", 2, 2),
    };

    private delegate Value Function(Value argument, Frame frame);

    private delegate bool Test(Value first, Value second, TextHeap heap);

    private delegate Value TextEdit(Value text, Value second, Value third, TextHeap heap);

    public Bound Bind()
    {
        if (!Functions.TryGetValue(call.Text, out var shape))
            return FailUnknown();
        if (call.Operands.Count < shape.Fewest || call.Operands.Count > shape.Most)
        {
            return binder.Fail(
                call,
                $"`{call.Text}` cannot take {Wording.Count(call.Operands.Count, "argument")}",
                $"write `{call.Text}({shape.Parameters})`"
            );
        }

        return call.Text switch
        {
            "abs" => Apply(
                Argument(0, "a number or a duration", DataType.Int, DataType.Decimal, DataType.Float, DataType.Duration),
                null,
                (x, _) => MathFunctions.Abs(x)
            ),
            "round" => BindRound(),
            "floor" => Apply(Number(0), null, (x, _) => MathFunctions.Round(x, 0, MidpointRounding.ToNegativeInfinity)),
            "ceil" => Apply(Number(0), null, (x, _) => MathFunctions.Round(x, 0, MidpointRounding.ToPositiveInfinity)),
            "least" or "greatest" => BindExtreme(sign: call.Text == "least" ? -1 : 1),
            "ln" => Apply(Number(0), DataType.Float, (x, _) => Value.Of(Math.Log(Numbers.ToDouble(x)))),
            "sqrt" => Apply(Number(0), DataType.Float, (x, _) => Value.Of(Math.Sqrt(Numbers.ToDouble(x)))),
            "lower" => Apply(Text(0), DataType.Text, (x, frame) => TextFunctions.ChangeCase(x, frame.Text, upper: false)),
            "upper" => Apply(Text(0), DataType.Text, (x, frame) => TextFunctions.ChangeCase(x, frame.Text, upper: true)),
            "trim" => Apply(Text(0), DataType.Text, (x, frame) => TextCleaning.Trim(x, frame.Text)),
            "replace" => Edit(Text(0), Text(1), Text(2), TextCleaning.Replace),
            "split_part" => Edit(Text(0), Text(1), Argument(2, "a whole number", DataType.Int), TextCleaning.SplitPart),
            "len" => Apply(TextOrList(), DataType.Int, (x, frame) => TextFunctions.Length(x, frame.Text)),
            "text" => Apply(binder.Bind(call.Operands[0]), DataType.Text, (x, frame) => ValueText.AsText(x, frame.Text)),
            "join" => BindJoin(),
            "union" => BindUnion(),
            "contains" => Ask(TextOrList(), Text(1), Contains),
            "starts_with" => Ask(Text(0), Text(1), (a, b, heap) => heap.Bytes(in a).StartsWith(heap.Bytes(in b))),
            "ends_with" => Ask(Text(0), Text(1), (a, b, heap) => heap.Bytes(in a).EndsWith(heap.Bytes(in b))),
            "matches" => BindMatches(),
            "hour" => OfTime((calendar, time) => calendar.HourOf(time)),
            "weekday" => OfTime((calendar, time) => calendar.WeekdayOf(time)),
            "day" => OfTime((calendar, time) => calendar.DateOf(time).Day),
            "month" => OfTime((calendar, time) => calendar.DateOf(time).Month),
            "year" => OfTime((calendar, time) => calendar.DateOf(time).Year),
            "seconds" => Apply(Argument(0, "a duration", DataType.Duration), DataType.Decimal, (x, _) => ValueText.Seconds(x.Long)),
            "km" => BindKilometres(),
            "in_cidr" => BindInCidr(),
            _ => BindLookup(),
        };
    }

    private static bool Contains(Value whole, Value part, TextHeap heap) =>
        whole.Kind == ValueKind.HeapList
            ? TextFunctions.ListHas(whole, part, heap)
            : heap.Bytes(in whole).IndexOf(heap.Bytes(in part)) >= 0;

    private Bound FailUnknown()
    {
        if (call is { Text: "min" or "max", Operands.Count: > 1 })
        {
            return binder.Fail(
                call,
                $"`{call.Text}` aggregates over events",
                $"to choose among values, use `{(call.Text == "min" ? "least" : "greatest")}`"
            );
        }

        if (FeatureParser.ReportFunctions.Contains(call.Text))
            return binder.Fail(call, $"`{call.Text}` belongs in the fields of a report, and outside any other aggregation");
        return FeatureParser.Functions.Contains(call.Text)
            ? binder.Fail(
                call,
                $"the aggregation `{call.Text}` cannot stand inside an expression",
                "make it a feature of its own, and use that feature's name here"
            )
            : binder.Fail(call, $"no function `{call.Text}`", Wording.Choose(call.Text, [.. Functions.Keys, .. FeatureParser.Functions]));
    }

    private Bound Argument(int index, string wanted, params DataType[] types) =>
        binder.Expect(
            call.Operands[index],
            binder.Adapt(call.Operands[index], binder.Bind(call.Operands[index]), types[0]),
            wanted,
            null,
            types
        );

    private Bound Number(int index) => binder.BindNumeric(call.Operands[index]);

    private Bound Text(int index) => Argument(index, "text", DataType.Text);

    private Bound TextOrList() => Argument(0, "text or a list", DataType.Text, DataType.List);

    /// <summary>Null in, null out. Without a result type, it is the argument's.</summary>
    private Bound Apply(Bound argument, DataType? result, Function function)
    {
        var evaluate = argument.Evaluate;
        return binder.Combine(
            call,
            result ?? argument.Type,
            frame => evaluate(frame) is { IsNull: false } value ? function(value, frame) : Value.Null,
            argument
        );
    }

    /// <summary>Null if any argument is.</summary>
    private Bound Edit(Bound text, Bound second, Bound third, TextEdit edit)
    {
        Value Edited(Frame frame)
        {
            var a = text.Evaluate(frame);
            var b = second.Evaluate(frame);
            var c = third.Evaluate(frame);
            return a.IsNull || b.IsNull || c.IsNull ? Value.Null : edit(a, b, c, frame.Text);
        }

        return binder.Combine(call, DataType.Text, Edited, text, second, third);
    }

    /// <summary>False for null, as a comparison is.</summary>
    private Bound Ask(Bound left, Bound right, Test test)
    {
        Evaluator first = left.Evaluate,
            second = right.Evaluate;
        Value Holds(Frame frame) =>
            Value.Of(first(frame) is { IsNull: false } a && second(frame) is { IsNull: false } b && test(a, b, frame.Text));
        return binder.Combine(call, DataType.Bool, Holds, left, right);
    }

    private Bound OfTime(Func<LocalCalendar, long, int> part)
    {
        var bound = Apply(Argument(0, "a time", DataType.Time), DataType.Int, (time, frame) =>
            Value.Of((long)part(frame.Calendar, time.Long))
        );
        return bound with { Signature = Bound.Sign(bound.Signature, binder.Pack.Constants.Calendar.ZoneName) };
    }

    private Bound BindRound()
    {
        var number = Number(0);
        var places =
            call.Operands.Count > 1
                ? Argument(1, "a whole number of places", DataType.Int)
                : Bound.Constant(DataType.Int, Value.Of(0L), binder.Heap);
        Evaluator first = number.Evaluate,
            second = places.Evaluate;
        Value Round(Frame frame) =>
            first(frame) is { IsNull: false } x && second(frame) is { IsNull: false } digits
                ? MathFunctions.Round(x, digits.Long, MidpointRounding.AwayFromZero)
                : Value.Null;
        return binder.Combine(call, number.Type, Round, number, places);
    }

    private Bound BindExtreme(int sign)
    {
        var (type, operands) = binder.BindAlike(call, call.Operands, "compare");
        if (type is DataType.Bool or DataType.List)
            return binder.Fail(call, $"{ExpressionBinder.Describe(type)} has no order");
        Value Choose(Frame frame)
        {
            var best = Value.Null;
            foreach (var operand in operands)
            {
                var value = operand.Evaluate(frame);
                if (value.IsNull)
                    return value;
                if (best.IsNull || frame.Text.Compare(value, best) * sign > 0)
                    best = value;
            }

            return best;
        }

        return binder.Combine(call, type, Choose, operands);
    }

    private Bound BindJoin()
    {
        Bound list = Argument(0, "a list", DataType.List),
            separator = Text(1);
        Value Join(Frame frame) =>
            list.Evaluate(frame) is { IsNull: false } items && separator.Evaluate(frame) is { IsNull: false } between
                ? TextFunctions.JoinItems(items, between, frame.Text)
                : Value.Null;
        return binder.Combine(call, DataType.Text, Join, list, separator);
    }

    private Bound BindUnion()
    {
        Bound[] lists = [.. call.Operands.Select((_, index) => Argument(index, "a list", DataType.List))];
        return binder.Combine(
            call,
            DataType.List,
            frame => TextFunctions.Union(Array.ConvertAll(lists, list => list.Evaluate(frame)), frame.Text),
            lists
        );
    }

    private Bound BindMatches()
    {
        Bound text = Text(0),
            pattern = Text(1);
        var syntax = call.Operands[1];
        if (pattern.IsError)
            return pattern;
        if (pattern is not { IsConstant: true, IsNeverNull: true })
            return binder.Fail(syntax, "a pattern must be known when the pack loads", "use a literal or a param");
        string source = binder.Heap.String(binder.ValueOf(pattern));
        if (source.Length > Limits.RegexChars)
            return binder.Fail(syntax, $"a pattern may have at most {Limits.RegexChars:N0} characters", "use a list");
        try
        {
            var regex = Patterns.Compile(source);
            return Ask(text, pattern, (value, _, heap) => TextFunctions.Matches(regex, heap.Bytes(in value)));
        }
        catch (RegexParseException error)
        {
            return binder.Fail(syntax, $"this is not a regular expression: {error.Message.TrimEnd('.')}");
        }
        catch (NotSupportedException)
        {
            return binder.Fail(
                syntax,
                "this pattern cannot be matched in linear time",
                "leave out look-arounds, back-references and very large repeat counts"
            );
        }
    }

    private Bound BindKilometres()
    {
        Bound[] degrees = [.. Enumerable.Range(0, 4).Select(index => binder.Widen(Number(index), DataType.Float))];
        Value Distance(Frame frame)
        {
            Value a = degrees[0].Evaluate(frame),
                b = degrees[1].Evaluate(frame),
                c = degrees[2].Evaluate(frame),
                d = degrees[3].Evaluate(frame);
            return a.IsNull || b.IsNull || c.IsNull || d.IsNull ? Value.Null : MathFunctions.Kilometres(a.Float, b.Float, c.Float, d.Float);
        }

        return binder.Combine(call, DataType.Float, Distance, degrees);
    }

    private Bound BindInCidr()
    {
        var address = Text(0);
        var syntax = call.Operands[1];
        Bound FailRange(string text) =>
            binder.Fail(syntax, $"`{Wording.Shorten(text)}` is not an IP range", "write it like 10.0.0.0/8 or 2001:db8::/32");

        if (syntax.Kind != SyntaxKind.ListName)
        {
            var range = Text(1);
            if (
                range is { IsConstant: true, IsNeverNull: true }
                && binder.ValueOf(range) is var text
                && !AddressRanges.IsRange(binder.Heap.Bytes(in text))
            )
            {
                return FailRange(binder.Heap.String(text));
            }

            return Ask(address, range, (a, b, heap) => AddressRanges.IsInRange(heap.Bytes(in a), heap.Bytes(in b)));
        }

        if (binder.FindList(syntax) is not { Index: var index } list || address.IsError)
            return Bound.Error;
        list.HoldsRanges = true;
        if (list.Entries.FirstOrDefault(entry => !AddressRanges.IsRange(Encoding.UTF8.GetBytes(entry.Key))).Key is { } wrong)
            return FailRange(wrong);
        var evaluate = address.Evaluate;
        Value Holds(Frame frame) =>
            Value.Of(evaluate(frame) is { IsNull: false } ip && frame.Lists[index].Ranges.Contains(frame.Text.Bytes(in ip)));
        return new(DataType.Bool, Holds, Bound.Sign(call.Text, address.Signature, list.Name));
    }

    private Bound BindLookup()
    {
        var name = call.Operands[0];
        var key = Argument(1, "text, an int or a decimal", DataType.Text, DataType.Int, DataType.Decimal);
        if (name.Kind != SyntaxKind.ListName)
            return binder.Fail(name, "expected a table", "write its name after `@`");
        if (binder.FindList(name) is not { Index: var index } table || key.IsError)
            return Bound.Error;
        if (table.ValueType is not { } type)
        {
            return binder.Fail(
                name,
                $"`@{table.Name}` is a list, and has no values to look up",
                "write it as a map or a two-column .csv file, or use `in`"
            );
        }

        MaskedComparisons.Check(binder, call.Operands[1], table);
        var evaluate = key.Evaluate;
        Value Find(Frame frame) =>
            evaluate(frame) is { IsNull: false } wanted && frame.Lists[index].TryFind(wanted, frame.Text, out var value)
                ? value
                : Value.Null;
        return new(type, Find, Bound.Sign(call.Text, key.Signature, table.Name, type.Name()));
    }
}

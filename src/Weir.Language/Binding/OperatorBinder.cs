using Weir.Language.Compilation;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Binding;

/// <summary>Checks and compiles one use of an operator.</summary>
internal sealed class OperatorBinder(ExpressionBinder binder, ExpressionSyntax syntax)
{
    private ExpressionSyntax Left => syntax.Operands[0];
    private ExpressionSyntax Right => syntax.Operands[^1];

    public Bound Bind() =>
        syntax.Text switch
        {
            "if" => BindIf(),
            "not" => BindNot(),
            "and" or "or" => BindLogical(),
            "is null" or "is not null" => BindNullTest(),
            "??" => BindCoalesce(),
            "in" or "not in" => BindMembership(wanted: syntax.Text == "in"),
            "-" when syntax.Kind == SyntaxKind.Unary => BindNegation(),
            "+" or "-" or "*" or "/" or "%" => BindArithmetic(),
            _ => BindComparison(),
        };

    private Bound BindIf()
    {
        var condition = binder.BindCondition(Left);
        var (type, branches) = binder.BindAlike(syntax, [syntax.Operands[1], Right], "mix");
        Evaluator test = condition.Evaluate,
            whenTrue = branches[0].Evaluate,
            whenFalse = branches[1].Evaluate;
        return binder.Combine(syntax, type, frame => test(frame).IsTrue ? whenTrue(frame) : whenFalse(frame), [condition, .. branches]);
    }

    private Bound BindNot()
    {
        var operand = binder.BindCondition(Left);
        var evaluate = operand.Evaluate;
        return binder.Combine(syntax, DataType.Bool, frame => Value.Of(!evaluate(frame).IsTrue), operand);
    }

    private Bound BindLogical()
    {
        Bound left = binder.BindCondition(Left),
            right = binder.BindCondition(Right);
        Evaluator first = left.Evaluate,
            second = right.Evaluate;
        Evaluator evaluate =
            syntax.Text == "and"
                ? frame => Value.Of(first(frame).IsTrue && second(frame).IsTrue)
                : frame => Value.Of(first(frame).IsTrue || second(frame).IsTrue);
        return binder.Combine(syntax, DataType.Bool, evaluate, left, right);
    }

    private Bound BindNullTest()
    {
        var operand = binder.Bind(Left);
        var evaluate = operand.Evaluate;
        bool wanted = syntax.Text == "is null";
        return binder.Combine(syntax, DataType.Bool, frame => Value.Of(evaluate(frame).IsNull == wanted), operand);
    }

    private Bound BindCoalesce()
    {
        var (type, operands) = binder.BindAlike(syntax, syntax.Operands, "mix");
        Evaluator first = operands[0].Evaluate,
            second = operands[1].Evaluate;
        return binder.Combine(syntax, type, frame => first(frame) is { IsNull: false } value ? value : second(frame), operands);
    }

    private Bound BindNegation()
    {
        var operand = binder.Expect(
            Left,
            binder.Bind(Left),
            "a number or a duration",
            null,
            DataType.Int,
            DataType.Decimal,
            DataType.Float,
            DataType.Duration
        );
        var evaluate = operand.Evaluate;
        return binder.Combine(syntax, operand.Type, frame => Arithmetic.Negate(evaluate(frame)), operand);
    }

    private Bound BindArithmetic()
    {
        Bound left = binder.Bind(Left),
            right = binder.Bind(Right);
        if (syntax.Text == "-")
            (left, right) = (binder.Adapt(Left, left, right.Type), binder.Adapt(Right, right, left.Type));
        if (syntax.Text is "+" or "-" && right.Type == DataType.Duration)
            left = binder.Adapt(Left, left, DataType.Time);
        if (left.IsError || right.IsError)
            return Bound.Error;
        if (left.Type == DataType.Null || right.Type == DataType.Null)
            return Bound.Constant(DataType.Null, Value.Null, binder.Heap);

        Evaluator first = left.Evaluate,
            second = right.Evaluate;
        if ((left.Type, syntax.Text, right.Type) is (DataType.Text, "+", DataType.Text))
        {
            Value Join(Frame frame) =>
                first(frame) is { IsNull: false } a && second(frame) is { IsNull: false } b
                    ? TextFunctions.Join(a, b, frame.Text)
                    : Value.Null;
            return binder.Combine(syntax, DataType.Text, Join, left, right);
        }

        if (Arithmetic.Find(syntax.Text, left.Type, right.Type) is not var (type, apply))
        {
            string types = $"{ExpressionBinder.Describe(left.Type)} and {ExpressionBinder.Describe(right.Type)}";
            return binder.Fail(syntax, $"`{syntax.Text}` does not apply to {types}", ExpressionBinder.MismatchFix(left.Type, right.Type));
        }

        return binder.Combine(
            syntax,
            type,
            frame => first(frame) is { IsNull: false } a && second(frame) is { IsNull: false } b ? apply(a, b) : Value.Null,
            left,
            right
        );
    }

    private Bound BindComparison()
    {
        var (type, operands) = binder.BindAlike(syntax, syntax.Operands, "compare");
        CheckSpelling(Left, Right);
        CheckSpelling(Right, Left);
        if (syntax.Operands.Any(operand => operand is { Kind: SyntaxKind.Keyword, Text: "null" }))
            binder.Pack.Diagnostics.Warning(syntax.Span, "a comparison with null is always false", "write `is null` or `is not null`");

        Evaluator first = operands[0].Evaluate,
            second = operands[1].Evaluate;
        if (syntax.Text is "==" or "!=")
        {
            bool wanted = syntax.Text == "==";
            Value Equal(Frame frame) =>
                Value.Of(
                    first(frame) is { IsNull: false } a && second(frame) is { IsNull: false } b && frame.Text.AreEqual(a, b) == wanted
                );
            return binder.Combine(syntax, DataType.Bool, Equal, operands);
        }

        if (type is DataType.Bool or DataType.List)
            return binder.Fail(syntax, $"{ExpressionBinder.Describe(type)} has no order", "use `==` or `!=`");
        bool below = syntax.Text[0] == '<',
            orEqual = syntax.Text.Length == 2;

        // Most rules compare a count with a fixed number.
        if (type == DataType.Int && operands[1].IsConstant && binder.ValueOf(operands[1]) is { Kind: ValueKind.Int, Long: var limit })
        {
            return binder.Combine(
                syntax,
                DataType.Bool,
                frame =>
                    Value.Of(first(frame) is { IsNull: false, Long: var number } && (number == limit ? orEqual : number < limit == below)),
                operands
            );
        }

        Value Ordered(Frame frame)
        {
            Value a = first(frame),
                b = second(frame);
            if (a.IsNull || b.IsNull)
                return Value.Of(false);
            int order = a.Tag == (byte)ValueKind.Int ? a.Long.CompareTo(b.Long) : frame.Text.Compare(a, b);
            return Value.Of(order == 0 ? orEqual : order < 0 == below);
        }

        return binder.Combine(syntax, DataType.Bool, Ordered, operands);
    }

    private Bound BindMembership(bool wanted)
    {
        var collection = binder.Expand(Right);
        if (collection.Kind == SyntaxKind.ListName)
            return BindInPackList(collection, wanted);
        if (collection.Kind == SyntaxKind.List)
            return BindInLiteral(collection, wanted);

        var list = binder.Expect(Right, binder.Bind(Right), "a list", "to search in text, use `contains`", DataType.List);
        var item = list.IsError
            ? binder.Bind(Left)
            : binder.Expect(Left, binder.Bind(Left), "text", "a list field holds text", DataType.Text);
        Evaluator first = item.Evaluate,
            second = list.Evaluate;
        Value Has(Frame frame) =>
            Value.Of(
                first(frame) is { IsNull: false } a
                    && second(frame) is { IsNull: false } b
                    && TextFunctions.ListHas(b, a, frame.Text) == wanted
            );
        return binder.Combine(syntax, DataType.Bool, Has, item, list);
    }

    private Bound BindInPackList(ExpressionSyntax name, bool wanted)
    {
        var item = binder.Expect(Left, binder.Bind(Left), "text, an int or a decimal", null, DataType.Text, DataType.Int, DataType.Decimal);
        if (binder.FindList(name) is not { Index: var index } || item.IsError)
            return Bound.Error;
        MaskedComparisons.Check(binder, Left, binder.Pack.Lists[name.Text]);
        var evaluate = item.Evaluate;
        Value Has(Frame frame) =>
            Value.Of(evaluate(frame) is { IsNull: false } key && frame.Lists[index].TryFind(key, frame.Text, out _) == wanted);
        return new(DataType.Bool, Has, Bound.Sign(syntax.Text, item.Signature, name.Text));
    }

    private Bound BindInLiteral(ExpressionSyntax list, bool wanted)
    {
        var (_, operands) = binder.BindAlike(syntax, [Left, .. list.Operands], "compare");
        foreach (var candidate in list.Operands)
            CheckSpelling(Left, candidate);

        bool IsFixed(Bound candidate) => candidate.IsConstant && !binder.ValueOf(candidate).IsOnHeap;
        HashSet<Value> fixedValues = [.. operands.Skip(1).Where(IsFixed).Select(binder.ValueOf)];
        Evaluator[] others = [.. operands.Skip(1).Where(candidate => !IsFixed(candidate)).Select(candidate => candidate.Evaluate)];
        var evaluate = operands[0].Evaluate;
        Value Has(Frame frame)
        {
            var item = evaluate(frame);
            if (item.IsNull)
                return Value.Of(false);
            bool found = fixedValues.Contains(item);
            for (int i = 0; i < others.Length && !found; i++)
                found = frame.Text.AreEqual(item, others[i](frame));
            return Value.Of(found == wanted);
        }

        return binder.Combine(syntax, DataType.Bool, Has, operands);
    }

    // A budget that filters on "BLOCKED" would count refused money, and nothing else would show it.
    private void CheckSpelling(ExpressionSyntax name, ExpressionSyntax other)
    {
        if (name.Kind != SyntaxKind.Name || binder.Expand(other) is not { Kind: SyntaxKind.Text, Text: var text })
            return;
        MaskedComparisons.Check(binder, name, [text]);
        string[]? known = name.Text switch
        {
            "decision.outcome" => Outcomes.Names,
            "event.type" => [.. binder.Pack.Types.Select(type => type.Type.Name)],
            _ => null,
        };
        if (known is not null && !known.Contains(text))
            binder.Fail(other, $"`{name.Text}` is never \"{text}\"", Wording.Choose(text, known));
    }
}

using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Syntax;

/// <summary>Parses a feature: an expression, or <c>[prior] FUNCTION(args)</c> and its clauses.</summary>
internal static class FeatureParser
{
    private static readonly string[] CalendarUnits = ["day", "week", "month"];

    public static string[] Clauses { get; } = ["of", "where", "per", "over", "around", "delayed", "expires"];

    /// <summary>In the order of <see cref="AggregateFunction"/>.</summary>
    public static string[] Functions { get; } =
    ["count", "distinct", "sum", "avg", "min", "max", "stddev", "percentile", "first", "last", "ewma", "seen"];

    /// <summary>The rest of <see cref="AggregateFunction"/>.</summary>
    public static string[] ReportFunctions { get; } = ["count_by", "sum_by", "collect", "collect_distinct"];

    /// <summary>The aggregation that a node calls, if it calls one.</summary>
    public static AggregateFunction? ReportFunction(ExpressionSyntax node) =>
        node.Kind == SyntaxKind.Call && Array.IndexOf([.. Functions, .. ReportFunctions], node.Text) is >= 0 and var index
            ? (AggregateFunction)index
            : null;

    /// <summary>An expression over aggregations. Any <c>of</c> and <c>where</c> at its end narrow all of those.</summary>
    public static FeatureSyntax? ParseReportField(YamlScalar scalar, DiagnosticBag diagnostics) =>
        ExpressionParser.Guard(scalar, diagnostics, () =>
        {
            static bool Aggregates(ExpressionSyntax node) => ReportFunction(node) is not null || node.Operands.Any(Aggregates);
            var (parser, clauses) = (new ExpressionParser(scalar), new AggregationSyntax(default, prior: false));
            var body = parser.ParseExpression();
            if (Aggregates(body))
                ParseFilters(parser, clauses);
            string? fix = Clauses.Any(parser.Current.Is)
                ? "only `of` and `where` can follow an aggregation here; the report has the rest"
                : null;
            return parser.Current.Kind == TokenKind.End
                ? new FeatureSyntax(body, clauses)
                : throw parser.Unexpected("an operator or the end", fix);
        });

    public static FeatureSyntax? Parse(YamlScalar scalar, DiagnosticBag diagnostics) =>
        ExpressionParser.Guard(scalar, diagnostics, () => Parse(scalar));

    private static FeatureSyntax Parse(YamlScalar scalar)
    {
        var ahead = new Lexer(scalar.Text, 0);
        Token function = ahead.Next(),
            next = ahead.Next();
        // The words of an aggregation are not reserved, so a field may be called `prior` or `count`.
        bool prior = function.Is("prior") && next.Kind == TokenKind.Name && !Lexer.Keywords.Contains(next.Text);
        if (prior)
            (function, next) = (next, ahead.Next());

        var parser = new ExpressionParser(scalar, function.Start);
        int index = function.Kind == TokenKind.Name && next.Is("(") ? Array.IndexOf(Functions, function.Text) : -1;
        if (index >= 0)
        {
            var call = parser.ParsePrimary();
            return new(call, ParseClauses(parser, new((AggregateFunction)index, prior)));
        }

        var body = parser.ParseExpression();
        if (prior || body.Kind == SyntaxKind.Call && Clauses.Any(parser.Current.Is))
        {
            throw new SyntaxException(
                function.Start,
                function.End,
                $"`{function.Text}` is not an aggregation",
                SuggestFunction(function.Text)
            );
        }

        return parser.Current.Kind == TokenKind.End ? new(body, null) : throw parser.Unexpected("an operator or the end");
    }

    private static string SuggestFunction(string name) =>
        name switch
        {
            "mean" or "average" => "did you mean `avg`?",
            "median" => "write `percentile(x, 0.5)`",
            "count_by" or "sum_by" or "collect" or "collect_distinct" => "it belongs in the fields of a report",
            "count_distinct" or "unique" => "did you mean `distinct`?",
            _ => Wording.Choose(name, Functions),
        };

    private static void ParseFilters(ExpressionParser parser, AggregationSyntax aggregation)
    {
        if (parser.Accept("of"))
        {
            do
            {
                if (parser.Current.Kind is not (TokenKind.Name or TokenKind.Text))
                    throw parser.Unexpected("an event type");
                aggregation.Of.Add((parser.Current.Text, parser.SpanOf(parser.Take())));
            } while (parser.Accept(","));
        }

        if (parser.Accept("where"))
            aggregation.Where = parser.ParseExpression();
    }

    private static AggregationSyntax ParseClauses(ExpressionParser parser, AggregationSyntax aggregation)
    {
        ParseFilters(parser, aggregation);
        if (parser.Accept("per"))
        {
            do
            {
                if (parser.Current.Kind != TokenKind.Name)
                    throw parser.Unexpected("a field");
                aggregation.Per.Add(new(SyntaxKind.Name, parser.Current.Text, parser.SpanOf(parser.Take()), []));
            } while (parser.Accept(","));
        }

        if (parser.Current.Is("over"))
            ParseWindow(parser, aggregation);
        else if (parser.Current.Is("around"))
            ParseAround(parser, aggregation);
        if (parser.Accept("delayed"))
            aggregation.Delayed = parser.ParsePrimary();
        if (parser.Accept("expires"))
            aggregation.Expires = parser.ParsePrimary();
        if (parser.Current.Kind == TokenKind.End)
            return aggregation;

        string fix =
            parser.Current.Kind != TokenKind.Name
                ? "an aggregation stands alone, so compute with it in another feature or in a rule"
                : Wording.DidYouMean(parser.Current.Text, Clauses.Where(_ => !Clauses.Any(parser.Current.Is)))
                    ?? "the clauses are `of`, `where`, `per`, `over` or `around`, `delayed` and `expires`, in that order, "
                        + "and a duration is written like `5m`";
        throw parser.Unexpected("a clause or the end", fix);
    }

    private static void ParseWindow(ExpressionParser parser, AggregationSyntax aggregation)
    {
        aggregation.WindowSpan = parser.SpanOf(parser.Take());
        if (parser.Accept("calendar"))
        {
            int unit = Array.FindIndex(CalendarUnits, parser.Current.Is);
            if (unit < 0)
                throw parser.Unexpected(Wording.List(CalendarUnits, "or"));
            parser.Take();
            (aggregation.Window, aggregation.CalendarUnit) = (WindowKind.Calendar, (CalendarUnit)unit);
            return;
        }

        aggregation.Window =
            parser.Accept("last") ? WindowKind.Last
            : parser.Accept("session") ? WindowKind.Session
            : WindowKind.Sliding;
        aggregation.WindowSize = parser.ParsePrimary();
        if (parser.Current.Is("by"))
            ParseByArrival(parser, aggregation);
    }

    private static void ParseByArrival(ExpressionParser parser, AggregationSyntax aggregation)
    {
        if (aggregation.Window != WindowKind.Sliding)
            throw parser.Unexpected("a clause or the end", "only a duration can be `by arrival`, as in `over 5m by arrival`");
        parser.Take();
        if (!parser.Accept("arrival"))
            throw parser.Unexpected("`arrival`");
        if (parser.Current.Is("delayed") || parser.Current.Is("expires"))
            throw parser.Unexpected("the end", "a window `by arrival` takes no `delayed` or `expires`");
        aggregation.Reach = WindowReach.ByArrival;
    }

    private static void ParseAround(ExpressionParser parser, AggregationSyntax aggregation)
    {
        aggregation.WindowSpan = parser.SpanOf(parser.Take());
        aggregation.Window = WindowKind.Sliding;
        aggregation.Reach = WindowReach.BothSides;
        aggregation.WindowSize = parser.ParsePrimary();

        // A param may be called `last`, so the word is a mistake only if more of that kind of window follows.
        bool isOtherKind = aggregation.WindowSize is { Kind: SyntaxKind.Name, Text: "last" or "session" or "calendar" };
        bool isComplete = parser.Current.Kind == TokenKind.End || Clauses.Any(parser.Current.Is);
        if (isOtherKind && !isComplete)
            throw parser.Unexpected("a clause or the end", $"`around` takes only a duration; write `over {aggregation.WindowSize.Text}`");
        if (parser.Current.Is("by"))
            throw parser.Unexpected("a clause or the end", "write `over` for a window `by arrival`");
    }
}

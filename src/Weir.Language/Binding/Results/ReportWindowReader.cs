using Weir.Language.Results;
using Weir.Language.Syntax;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Language.Binding.Results;

/// <summary>Reads and checks a report's <c>every</c>, <c>over</c>, <c>session</c> and <c>grace</c>.</summary>
internal static class ReportWindowReader
{
    private const long DefaultGraceMicros = 10 * Micros.Second;

    public static ReportWindow Read(PackScope pack, YamlSection section)
    {
        var constants = new ExpressionBinder(pack, null);
        long? Duration(string key, long least) =>
            constants.BindDuration(ExpressionParser.Parse(section.Scalar(key), pack.Diagnostics), least);
        void Fail(string key, string message, string fix) => pack.Diagnostics.Error(section.Node(key)!.Span, message, fix);

        long? every = Duration("every", least: 1),
            over = Duration("over", least: 1),
            gap = Duration("session", least: 1);
        if (section.Node("session") is null)
            section.Require("every", "add `every: 5m`, or `session: 30m`");
        else if ((section.Entry("every") ?? section.Entry("over")) is { } both)
            Fail(both.Key.Text, $"a report with `session` has no `{both.Key.Text}`", "remove one of the two");

        if (every > 0 && Micros.Day % every != 0)
        {
            string fix =
                every > Micros.Day ? $"write `every: 1d` and `over: {ValueText.Duration(every.Value)}`" : "use 1m, 5m, 1h or the like";
            Fail("every", "`every` must divide a day", fix);
        }
        else if (over < every)
        {
            Fail("over", "`over` cannot be shorter than `every`", "leave it out for windows that do not overlap");
        }
        else if (every > 0 && (over - 1) / every >= Limits.OverlappingWindows)
        {
            Fail("over", $"an event may fall in at most {Limits.OverlappingWindows:N0} windows", "make `every` longer");
        }

        return new(every ?? 0, over ?? every ?? 0, gap, Duration("grace", least: 0) ?? DefaultGraceMicros);
    }
}

using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Scoring;

namespace Weir.Cli.Testing;

/// <summary>Runs a pack's tests through the same reader and engine as <c>weir run --order arrival</c>.</summary>
internal sealed class PackTestRunner(PackSource source, Pack basePack, IReadOnlyDictionary<string, string> overrides)
{
    /// <summary>The lines that say what went wrong; none if the test passes.</summary>
    public List<string> Run(PackTest test)
    {
        var pack = basePack;
        if (test.Params.Count > 0)
        {
            var loaded = PackLoader.Load(source, Scorers.Open, test.Params.UnionBy(overrides, param => param.Key).ToDictionary());
            if (loaded.Pack is null)
            {
                return
                [
                    .. loaded
                        .Diagnostics.Where(found => found.Severity == Severity.Error)
                        .SelectMany(error => error.ToString().Split('\n')),
                ];
            }

            pack = loaded.Pack;
        }

        using var engine = new TestEngine(pack);
        List<string> faults = [];
        void Note(string place, List<string> differences)
        {
            differences.AddRange(engine.FeedbackErrors);
            engine.FeedbackErrors.Clear();
            if (differences.Count > 0)
                faults.AddRange([place, .. differences.Select(difference => $"  {difference}")]);
        }

        foreach (var (index, step) in test.Steps.Index())
        {
            Note(
                $"{step.Span.File.Name}:{step.Span.File.Locate(step.Span.Start).Line}: event {index + 1} of {test.Steps.Count}",
                Send(pack, engine, step)
            );
        }

        engine.Finish();
        Note("at the end", [.. DocumentDifferences.Of(test.AtEnd, engine.Documents)]);
        return faults;
    }

    private static List<string> Send(Pack pack, TestEngine engine, TestStep step)
    {
        engine.Give(step.Scores);
        List<string> Check(byte[] record, Expectation expect) =>
            engine.Send(record, step.Type) switch
            {
                { Decision: { } decision } => Differences.OfDecision(expect, decision, new(pack.Zone)),
                { Error: { } error } => Differences.OfRejection(expect, error),
                _ => Differences.OfSkip(expect),
            };
        var earlier = step.Records.SkipLast(1).Select(record => Check(record, new())).ToList().Find(differences => differences.Count > 0);
        int before = engine.Documents.Count;
        return
        [
            .. earlier ?? [],
            .. Check(step.Records[^1], step.Expect),
            .. DocumentDifferences.Of(step.Expect.Emits, engine.Documents.Skip(before)),
        ];
    }
}

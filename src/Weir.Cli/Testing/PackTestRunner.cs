using Weir.Engine;
using Weir.Engine.Records;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Scratch;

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
            var loaded = PackLoader.Load(source, test.Params.UnionBy(overrides, param => param.Key).ToDictionary());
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

        using var archive = new ScratchArchive();
        var engine = new DecisionEngine(pack, archive);
        long time = 0;
        List<string> faults = [];
        foreach (var (index, step) in test.Steps.Index())
        {
            if (Send(pack, engine, step, ref time) is not { Count: > 0 } differences)
                continue;
            faults.Add($"{step.Span.File.Name}:{step.Span.File.Locate(step.Span.Start).Line}: event {index + 1} of {test.Steps.Count}");
            faults.AddRange(differences.Select(difference => $"  {difference}"));
        }

        return faults;
    }

    private static List<string> Send(Pack pack, DecisionEngine engine, TestStep step, ref long time)
    {
        var parser = new JsonRecordParser(new ReadPlan(pack, step.Type is null ? null : pack.TypeNamed(step.Type)));
        ByteBuffer input = new(),
            output = new();
        var result = parser.Parse(step.Json, input);
        if (result == ReadResult.Rejected)
            return Differences.OfRejection(step.Expect, parser.Error);
        if (result != ReadResult.Event)
            return Differences.OfSkip(step.Expect);

        if (new EventRecord(input.Written) is { IsTimeless: false, Time: var own })
            time = own;
        else
            EventRecord.SetTime(input.Written, time);
        if (engine.Decide(new(input.Written), output) is not (Verdict.Decided or Verdict.Duplicate))
            return Differences.OfRejection(step.Expect, engine.Error);
        var record = new DecisionRecord(output.Written);
        return Differences.OfDecision(step.Expect, new(record, DecisionShape.Of(pack)[record.Shape]), new(pack.Zone));
    }
}

using Weir.Engine;
using Weir.Engine.Records;
using Weir.Formats.Json;
using Weir.Language.Loading;
using Weir.Language.Values;
using Weir.Scoring;
using Weir.Storage.Scratch;

namespace Weir.Cli;

/// <summary>
/// Most of a start is the runtime loading types, on one core. A second core gets them loaded sooner by taking one event through a
/// small pack while the command line is being read. Nothing comes of it.
/// </summary>
internal static class Rehearsal
{
    private const string Yaml = """
        name: rehearsal
        events:
          pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: decimal}}
        features: {payments: count() per user over 1h, spent: sum(amount) per user over 1d}
        rules: {first: {when: payments < 2 and spent > 0, score: 1, reason: "{spent} spent"}}
        decision: {flag: 1}
        """;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
            new Thread(Run) { IsBackground = true }.Start();
    }

    private static void Run()
    {
        var pack = PackLoader
            .Load(PackSource.InMemory("pack.yaml", new Dictionary<string, string> { ["pack.yaml"] = Yaml }), Scorers.Open)
            .Pack!;
        using var archive = new ScratchArchive();
        ByteBuffer input = new(),
            decision = new();
        new JsonRecordParser(new(pack, null)).Parse("""{"id":"1","at":0,"user":"u","amount":1}"""u8, input);
        new DecisionEngine(pack, archive).Decide(new(input.Written), decision);
        new JsonDecisionFormat(DecisionShape.Of(pack)).WriteLine(new(decision.Written), input);
    }
}

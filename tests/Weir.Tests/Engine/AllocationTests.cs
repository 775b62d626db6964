using System.Text;
using Weir.Engine;
using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Formats.Json;
using Weir.Language.Values;
using Weir.Storage.Scratch;

namespace Weir.Tests.Engine;

/// <summary>Budgets for the path of every event. They hold its speed without timing anything.</summary>
public class AllocationTests
{
    private const int Events = 100_000,
        WarmUp = 60_000;

    private const string Pack =
        Packs.Pay
        + """
            lateness: 1s
            remember: 36500d
            features: {n: count() per user over 60s, d: distinct(device) per user over 60s, a: avg(amount) per user over 60s, m: max(amount) per user over 60s}
            rules: {r: {when: n > 3 and a > 1, score: 10, reason: "{n} and {a}"}}
            """;

    [Theory]
    [InlineData("", """{{"id":"{0:x32}","at":{1}00,"user":"u{2}","amount":{3}.25,"device":"d{4}"}}""")]
    [InlineData("", """{{ "id": "\u0041{0}", "at": {1}00, "more": [{{}}], "user": "ü{2}", "amount": "{3}", "device": "d{4}" }}""")]
    [InlineData("id,at,user,amount,device\n", "{0},{1}00,\"u{2}\",{3}.25,d{4}")]
    public void From_a_files_bytes_to_a_line_of_JSON_an_event_allocates_next_to_nothing(string header, string line)
    {
        var pack = Packs.Load(Pack);
        var lines = Enumerable.Range(0, Events).Select(i => string.Format(null, line, i, 10 * EngineRig.Noon + i, i % 5, i % 100, i % 11));
        using var file = InputFile.Open(
            0,
            InputSource.Of("in", Encoding.UTF8.GetBytes(header + string.Join('\n', lines))),
            new(pack, null)
        );
        using var archive = new ScratchArchive(bufferBytes: 1 << 16);
        var (engine, format, batch) = (
            new DecisionEngine(pack, archive),
            new JsonDecisionFormat(DecisionShape.Of(pack)),
            new RecordBatch()
        );
        ByteBuffer decision = new(),
            text = new();
        long before = 0;
        while (file.TryRead(batch))
        {
            file.Parse(batch);
            for (var rest = batch.Entries.Written; InputEntry.TryTake(ref rest, out var entry); (decision.Length, text.Length) = (0, 0))
            {
                if (engine.Progress.Decided == WarmUp)
                    before = GC.GetAllocatedBytesForCurrentThread();
                engine.Decide(new(entry.Event), decision);
                format.WriteLine(new(decision.Written), text);
            }
        }

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / (Events - WarmUp), 0, 4);
        Assert.Equal(Events, engine.Progress.Decided);
    }
}

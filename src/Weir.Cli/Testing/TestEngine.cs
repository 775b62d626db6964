using Weir.Engine;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Scratch;

namespace Weir.Cli.Testing;

/// <summary>What became of a record: a decision, an error, or neither if it was skipped.</summary>
internal sealed record Sent(Decision? Decision, string? Error);

/// <summary>The reader and engine of <c>weir run --order arrival</c>, with no history, for one test.</summary>
internal sealed class TestEngine : IDocumentSink, IDisposable
{
    // Fixed, so that a test can state a masked value.
    private static readonly byte[] MaskKey = [.. "weir test"u8];

    private readonly ScratchArchive _archive = new();
    private readonly Pack _pack;
    private readonly DecisionEngine _engine;
    private readonly FeedbackDecider _feedback;
    private long _time;

    public TestEngine(Pack pack)
    {
        _pack = pack;
        _engine = new(pack, _archive, EngineSetup.InMemory(pack, this));
        _feedback = new(pack, _engine, MaskKey);
    }

    public List<(string Stream, byte[] Json)> Documents { get; } = [];

    /// <summary>Why fed-back documents were rejected. Whoever reads it clears it.</summary>
    public List<string> FeedbackErrors { get; } = [];

    public Sent Send(byte[] json, string? type)
    {
        var plan = new ReadPlan(_pack, MaskKey, type is null ? null : _pack.TypeNamed(type));
        var parser = new JsonRecordParser(plan);
        ByteBuffer input = new(),
            output = new();
        var result = parser.Parse(json, input);
        if (result == ReadResult.Rejected)
            return Reject(plan, json, new Rejection(Rejections.Unreadable, parser.Error));
        if (result != ReadResult.Event)
            return new Sent(null, null);
        if (new EventRecord(input.Written) is { IsTimeless: false, Time: var own })
            _time = own;
        else
            EventRecord.SetTime(input.Written, _time);
        var verdict = _engine.Decide(new EventRecord(input.Written), output);
        if (verdict is not (Verdict.Decided or Verdict.Duplicate))
            return Reject(plan, json, new Rejection(Rejections.CauseOf(verdict), _engine.Error));

        FeedBack();
        var record = new DecisionRecord(output.Written);
        return new(new(record, _engine.Setup.Shapes[record.Shape]), null);
    }

    /// <summary>The scores stand until the next call.</summary>
    public void Give(IReadOnlyDictionary<int, Value> scores)
    {
        for (int model = 0; model < _pack.Models.Count; model++)
            _engine.Models.Given[model] = scores.TryGetValue(model, out var score) ? score : null;
    }

    public void Finish() => _engine.Results.Finish(FeedBack);

    public void Take(in Document document) => Documents.Add((document.Stream, document.Json.ToArray()));

    public void Dispose() => _archive.Dispose();

    private Sent Reject(ReadPlan plan, byte[] json, Rejection rejection)
    {
        RejectionFollower.Follow(_engine.Results, new JsonRecordParser(plan) { IsLenient = true }, json, rejection);
        return new Sent(null, rejection.Error);
    }

    private void FeedBack()
    {
        while (_feedback.DecideNext(new()) is { } fed)
        {
            if (fed.Error is not null)
                FeedbackErrors.Add(fed.Error);
        }
    }
}

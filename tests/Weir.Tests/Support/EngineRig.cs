using System.Text;
using System.Text.Json.Nodes;
using Weir.Engine;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Storage.Scratch;

namespace Weir.Tests.Support;

/// <summary>The real reader, engine and writer in this process: JSON in, and a decision or <c>{"error": …}</c> out.</summary>
internal sealed class EngineRig : IDocumentSink, IDisposable
{
    public const long Noon = 1_772_366_400;

    public static readonly byte[] MaskKey = [1];

    private readonly ScratchArchive _archive = new();
    private readonly JsonRecordParser _parser;
    private readonly JsonDecisionFormat _format;
    private readonly FeedbackDecider _feedback;
    private long _time;
    private int _paid;

    public EngineRig(string yaml)
        : this(Packs.Load(yaml)) { }

    public EngineRig(Pack pack, IStateBackend? backend = null)
    {
        Engine = new(pack, _archive, EngineSetup.InMemory(pack, this) with { Backend = backend });
        _feedback = new(pack, Engine, MaskKey);
        _parser = new(new(pack, MaskKey));
        _format = new(DecisionShape.Of(pack));
    }

    public DecisionEngine Engine { get; }

    /// <summary>What each report, output and view has emitted.</summary>
    public List<(string Stream, string Id, JsonNode Json)> Emitted { get; } = [];

    /// <summary>The decisions on fed-back documents, or their errors.</summary>
    public List<JsonNode> FedBack { get; } = [];

    public List<JsonNode> this[string stream] =>
        [.. Emitted.Where(document => document.Stream == stream).Select(document => document.Json)];

    /// <summary>An event of <see cref="Packs.Pay"/>, so many seconds after noon UTC on 1 March 2026.</summary>
    public JsonNode Pay(decimal seconds, string user = "u", decimal? amount = null, string? device = null, string? id = null) =>
        Send(
            new JsonObject
            {
                ["id"] = id ?? $"e{++_paid}",
                ["at"] = Noon + seconds,
                ["user"] = user,
                ["amount"] = amount,
                ["device"] = device,
            }.ToJsonString()
        );

    /// <summary>Moves the stream clock, with events of another user.</summary>
    public void PassTo(decimal seconds)
    {
        for (int i = 0; i < 5; i++)
            Pay(seconds, "someone else");
    }

    public JsonNode Send(string json)
    {
        ByteBuffer input = new(),
            decision = new();
        var result = _parser.Parse(Encoding.UTF8.GetBytes(json), input);
        if (result != ReadResult.Event)
            return new JsonObject { ["error"] = result == ReadResult.Rejected ? _parser.Error : "skipped" };
        if (new EventRecord(input.Written) is { IsTimeless: false, Time: var own })
            _time = own;
        else
            EventRecord.SetTime(input.Written, _time);

        Engine.LookAhead.Expect(new(input.Written));
        Engine.LookAhead.Fetch();
        if (Engine.Decide(new(input.Written), decision) is not (Verdict.Decided or Verdict.Duplicate))
            return new JsonObject { ["error"] = Engine.Error };
        FeedBack();
        return Format(decision);
    }

    /// <summary>Ends the input.</summary>
    public void Finish() => Engine.Results.Finish(FeedBack);

    public void Take(in Document document) =>
        Emitted.Add((document.Stream, Encoding.UTF8.GetString(document.Id), JsonNode.Parse(document.Json)!));

    public void Dispose() => _archive.Dispose();

    private void FeedBack()
    {
        for (var decision = new ByteBuffer(); _feedback.DecideNext(decision) is { } fed; decision.Clear())
            FedBack.Add(fed.Error is null ? Format(decision) : new JsonObject { ["error"] = fed.Error });
    }

    private JsonNode Format(ByteBuffer decision)
    {
        var text = new ByteBuffer();
        _format.WriteLine(new(decision.Written), text);
        return JsonNode.Parse(text.Written)!;
    }
}

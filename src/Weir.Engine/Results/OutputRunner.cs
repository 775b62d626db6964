using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Results;

/// <summary>Makes the documents of a pack's outputs, and holds those that are to be fed back until the host takes them.</summary>
internal sealed class OutputRunner
{
    private readonly (OutputSource Source, DocumentPlan Plan)[][] _byType;
    private readonly (byte[] Key, byte[] Id)[] _labels;
    private readonly List<FedDocument> _made = [];
    private readonly Stack<FedDocument> _waiting = [];
    private readonly ByteBuffer _cause = new(),
        _subjects = new(),
        _identity = new(),
        _json = new();

    public OutputRunner(Pack pack, IDocumentSink? sink)
    {
        (Sink, Sources) = (sink, [.. pack.Outputs.SelectMany(output => output.Sources)]);
        (OutputSource, DocumentPlan)[] SourcesOf(EventType type) =>
            [
                .. Sources
                    .Where(source => source is { Report: null, Kind: not SourceKind.Rejection })
                    .Where(source => source.Plans[type.Index] is not null)
                    .Select(source => (source, source.Plans[type.Index]!)),
            ];
        _byType = [.. pack.Types.Select(SourcesOf)];
        _labels =
        [
            .. pack.Types.Select(type => (Subjects.Label(type.Fields[type.KeySlot].Name), Subjects.Label(Subjects.IdOf(type.Name)))),
        ];
    }

    public IDocumentSink? Sink { get; }

    public OutputSource[] Sources { get; }

    public ResultMode Mode { get; set; }

    /// <summary>Runs the sources that follow decisions.</summary>
    public void Emit(EventType type, Frame frame)
    {
        if (Mode == ResultMode.Replay)
            return;
        foreach (var (source, plan) in _byType[type.Index])
        {
            if (source.Kind == SourceKind.Decision)
            {
                if (frame.Meets(plan.When))
                    EmitForEvent(source, type, frame, isImported: false);
                continue;
            }

            foreach (var hit in frame.Fired)
            {
                frame.Rule = hit;
                if (hit.Rule.IsShadow || !frame.Meets(plan.When))
                    continue;
                EmitForEvent(source, type, frame, isImported: false);
                if (source.Kind == SourceKind.FirstRule)
                    break;
            }
        }
    }

    /// <summary>Makes one document for the event in the frame, which has met the source's condition.</summary>
    public void EmitForEvent(OutputSource source, EventType type, Frame frame, bool isImported)
    {
        var key = ValueText.AsText(frame.Slots[type.KeySlot], frame.Text);
        NameSubjects(type, frame, key);
        _cause.Clear();
        _cause.Append(_subjects.Written);
        if (source.Kind == SourceKind.Rule)
            _cause.AppendUtf8(frame.Rule.Rule.Name);
        Emit(source, source.Plans[type.Index]!, frame, key, _subjects.Written, isImported || Mode == ResultMode.Import);
    }

    /// <summary>Runs the sources that follow rejections. <paramref name="fields"/> tell apart two bad records of one id and time.</summary>
    public void EmitForRejection(EventType type, Frame frame, ReadOnlySpan<byte> fields)
    {
        var key = ValueText.AsText(frame.Slots[type.KeySlot], frame.Text);
        if (key.IsNull)
            key = frame.Text.Add("");
        NameSubjects(type, frame, key);
        _cause.Clear();
        _cause.Append(fields);
        _cause.AppendUtf8(frame.Rejection!.Error);
        foreach (var source in Sources.Where(source => source.Kind == SourceKind.Rejection))
        {
            if (source.Plans[type.Index] is { } plan && frame.Meets(plan.When))
                Emit(source, plan, frame, key, _subjects.Written, isImport: false);
        }
    }

    /// <summary>Makes a document for the row in the frame, if that meets the source's condition.</summary>
    public void EmitForRow(OutputSource source, Frame frame, Value key, ReadOnlySpan<byte> subjects)
    {
        if (!frame.Meets(source.Plans[0]!.When))
            return;
        _cause.Clear();
        _cause.Append(subjects);
        _cause.AppendInt64(frame.Row[Report.RevisionSlot].Long);
        Emit(source, source.Plans[0]!, frame, key, subjects, Mode == ResultMode.Import);
    }

    public FedDocument? TakeFedBack()
    {
        for (int i = _made.Count - 1; i >= 0; i--)
            _waiting.Push(_made[i]);
        _made.Clear();
        return _waiting.TryPop(out var next) ? next : null;
    }

    private static Value TextOf(Evaluator? evaluate, Frame frame) =>
        evaluate is null ? Value.Null : ValueText.AsText(frame.EvaluateOrNull(evaluate), frame.Text);

    private void NameSubjects(EventType type, Frame frame, Value key)
    {
        var id = frame.EventId;
        _subjects.Clear();
        Subjects.Append(_subjects, _labels[type.Index].Key, frame.Text.Bytes(in key));
        if (!id.IsNull)
            Subjects.Append(_subjects, _labels[type.Index].Id, frame.Text.Bytes(in id));
    }

    private void Emit(OutputSource source, DocumentPlan plan, Frame frame, Value usualKey, ReadOnlySpan<byte> subjects, bool isImport)
    {
        bool isSent = Sink is not null && !isImport;
        if (Mode == ResultMode.Replay || !isSent && source.FeedsBack.Count == 0)
            return;
        Value id = frame.DocumentId = TextOf(plan.Id, frame) is { IsNull: false } own ? own : IdOf(source, frame),
            key = TextOf(plan.Key, frame) is { IsNull: false } given ? given : usualKey;
        _json.Clear();
        if (source.PassesRecord && !frame.Record.IsNull)
            PassedRecord.Write(frame, plan.Fields, _json);
        else
            plan.Fields.Write(frame, _json);

        if (source.FeedsBack.Count > 0)
            _made.Add(new(source, _json.Written.ToArray(), frame.Time, isImport));
        if (!isSent)
            return;
        Sink!.Take(
            new()
            {
                Kind = source.IsLogged ? DocumentKind.LoggedOutput : DocumentKind.Output,
                Stream = source.Output,
                Time = frame.Time,
                Id = frame.Text.Bytes(in id),
                Key = frame.Text.Bytes(in key),
                Subjects = subjects,
                Json = _json.Written,
            }
        );
    }

    /// <summary>Receivers tell repeats by it, so what goes into it must not change between releases.</summary>
    private Value IdOf(OutputSource source, Frame frame)
    {
        _identity.Clear();
        _identity.AppendUtf8(source.Output);
        _identity.Append(0);
        _identity.AppendCount(source.Ordinal);
        _identity.AppendInt64(frame.Time);
        _identity.Append(_cause.Written);
        Span<byte> text = stackalloc byte[DocumentIds.Length];
        DocumentIds.Write(_identity.Written, text);
        return frame.Text.Add(text);
    }
}

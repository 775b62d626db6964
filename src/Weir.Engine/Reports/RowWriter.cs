using Weir.Engine.Features.Accumulators;
using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Engine.State;
using Weir.Language.Compilation;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>Works out a row of one report, and emits it with the documents that outputs make of it and of its members.</summary>
internal sealed class RowWriter(Report report, TextPool pool, DecisionFrames frames, OutputRunner outputs)
{
    private readonly OutputSource[] _rowSources = SourcesOf(report, outputs, SourceKind.Row),
        _memberSources = SourcesOf(report, outputs, SourceKind.Member);
    private readonly byte[][] _labels = [.. report.Per.Select(per => Subjects.Label(per.Name))];
    private readonly Value[] _row = new Value[report.SlotCount];
    private readonly List<string> _truncated = [];
    private readonly ByteBuffer _json = new(),
        _subjects = new();

    public void Write(ReadOnlySpan<byte> key, RowGroup group, Row row)
    {
        // A replay emits nothing, but must still note which members have had their documents.
        if (outputs.Mode == ResultMode.Replay && _memberSources.Length == 0)
            return;
        var frame = Begin(key, row);
        var pane = PaneOf(group, row.Start, out bool isMerged);
        for (int i = 0; i < pane.Totals.Length; i++)
            _row[report.Totals[i].Slot] = ResultOf(pane.Totals[i], report.Totals[i], frame.Text);
        if (isMerged)
            pane.Clear();
        foreach (var field in report.Fields)
        {
            frame.HasOverflowed = false;
            _row[field.Slot] = frame.EvaluateOrNull(field.Evaluate!);
            if (frame.HasOverflowed)
                _truncated.Add(field.Name);
        }

        if (pane.LacksMembers)
            _truncated.Add("members");
        Send(DocumentKind.Row, key, row, frame);
        foreach (var source in outputs.Mode == ResultMode.Replay ? [] : _rowSources)
        {
            frame.Record = source.PassesRecord ? frame.Text.Add(_json.Written) : Value.Null;
            outputs.EmitForRow(source, frame, KeyText(frame), _subjects.Written);
        }

        foreach (var member in pane.Members ?? [])
            Check(member);
    }

    /// <summary>Emits the row once more, with null in its fields.</summary>
    public void Retract(ReadOnlySpan<byte> key, Row row) => Send(DocumentKind.RetractedRow, key, row, Begin(key, row));

    private static OutputSource[] SourcesOf(Report report, OutputRunner outputs, SourceKind kind) =>
        Array.FindAll(outputs.Sources, source => source.Report == report.Name && source.Kind == kind);

    private Frame Begin(ReadOnlySpan<byte> key, Row row)
    {
        var frame = frames.Frame;
        frame.Text.Clear();
        Array.Clear(frame.Row = _row);
        (_row[Report.StartSlot], _row[Report.EndSlot]) = (
            Value.OfTime(frame.Time = row.Start),
            Value.OfTime(Math.Min(row.End, Micros.MaxTime))
        );
        _row[Report.RevisionSlot] = Value.Of((long)row.Emissions);
        _truncated.Clear();
        _subjects.Clear();
        var values = new ByteReader(key);
        for (int i = 0; i < report.Per.Length; i++)
        {
            var text = ValueText.AsText(_row[report.Per[i].Slot] = ValueCodec.Read(ref values, frame.Text), frame.Text);
            Subjects.Append(_subjects, _labels[i], text.IsNull ? default : frame.Text.Bytes(in text));
        }

        return frame;
    }

    private Pane PaneOf(RowGroup group, long start, out bool isMerged)
    {
        Pane? found = null;
        isMerged = false;
        foreach (var pane in group.Panes)
        {
            if (pane.First > start || pane.Last < start)
                continue;
            if (found is not null && !isMerged)
            {
                (var only, found, isMerged) = (found, new(report, pool), true);
                found.Absorb(only);
            }

            found?.Absorb(pane);
            found ??= pane;
        }

        return found!;
    }

    private Value ResultOf(Accumulator state, ReportTotal total, TextHeap heap)
    {
        try
        {
            if (state is not CollectionAccumulator collection)
                return pool.ToHeap(state.Result(0, Value.Null), heap);
            if (collection.IsTruncated)
                _truncated.AddRange(total.Readers);
            _json.Clear();
            collection.WriteJson(_json, heap);
            return heap.Add(_json.Written);
        }
        catch (OverflowException)
        {
            _truncated.AddRange(total.Readers);
            return Value.Null;
        }
    }

    private Value KeyText(Frame frame) =>
        frame.Text.Add(
            report.Per.Length == 0
                ? report.Name
                : string.Join('|', report.Per.Select(per => ValueText.ToString(_row[per.Slot], frame.Text)))
        );

    private void Send(DocumentKind kind, ReadOnlySpan<byte> key, Row row, Frame frame)
    {
        if (outputs.Mode == ResultMode.Replay)
            return;
        _json.Clear();
        _json.Append((byte)'{');
        report.Row.WriteMembers(frame, _json, isFirst: true);
        if (_truncated.Count > 0)
        {
            foreach (var (index, name) in _truncated.Distinct().Index())
                _json.Append(JsonText.Quote(name, index == 0 ? ",\"truncated\":[" : ","));
            _json.Append((byte)']');
        }

        _json.Append(kind == DocumentKind.RetractedRow ? ",\"retracted\":true}"u8 : "}"u8);
        outputs.Sink?.Take(
            new()
            {
                Kind = kind,
                Stream = report.Name,
                Time = row.Start,
                Key = key,
                Subjects = _subjects.Written,
                Json = _json.Written,
            }
        );
    }

    private void Check(Member member)
    {
        var (decision, frame) = (member.Decision, frames.Frame);
        // The row's texts stay in the heap, and each member's are dropped again.
        int rowBytes = frame.Text.Buffer.Length;
        if (frames.Fill(new(decision)) is not { } type)
            return;
        for (int i = 0; i < _memberSources.Length; i++)
        {
            if ((member.Reported & 1u << i) != 0 || _memberSources[i].Plans[type.Index] is not { } plan || !frame.Meets(plan.When))
                continue;
            member.Reported |= 1u << i;
            outputs.EmitForEvent(_memberSources[i], type, frame, new DecisionRecord(decision).Is(DecisionMarks.Imported));
        }

        frame.Text.Buffer.Length = rowBytes;
    }
}

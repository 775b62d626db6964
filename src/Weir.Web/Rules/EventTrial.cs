using System.Text;
using System.Text.Json.Nodes;
using Weir.Engine;
using Weir.Engine.Models;
using Weir.Engine.Records;
using Weir.Engine.Rules;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Histories;
using Weir.Server;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Lists;
using Weir.Storage.Log;

namespace Weir.Web.Rules;

/// <summary>Shows what one event would get under a draft, with the history that the server has. It changes nothing.</summary>
internal sealed class EventTrial(Node node, Intake intake, AnalysisService analyses)
{
    /// <summary>A record with a decision's declared fields, where the pack looks for them.</summary>
    public static string RecordLike(Decision decision, Pack pack)
    {
        var record = new JsonObject();
        void Put(string path, JsonNode? value)
        {
            string[] steps = path.Split('.');
            steps[..^1].Aggregate(record, (parent, step) => parent[step] as JsonObject ?? (JsonObject)(parent[step] = new JsonObject()))[
                steps[^1]
            ] = value;
        }

        var type = pack.TypeNamed(decision.Shape.Type);
        foreach (var condition in type?.Match.Where(condition => condition.Values is [not "", ..]) ?? [])
            Put(condition.Path, condition.Values[0]);
        foreach (var (slot, field) in (type?.Fields ?? []).Index())
        {
            var (value, json) = (decision.Fields.GetValueOrDefault(field.Name), new ByteBuffer());
            JsonText.AppendValue(json, value, decision.Text);

            // With its own id it would be a repeat, and any edit a conflict.
            if (!value.IsNull)
            {
                Put(
                    field.From.Paths.FirstOrDefault(path => !path.StartsWith("__", StringComparison.Ordinal)) ?? field.From.Paths[0],
                    slot == type!.IdSlot && field.Type == DataType.Text ? $"try-{decision.Id}" : JsonNode.Parse(json.Written)
                );
            }
        }

        return record.ToJsonString(new(WeirServer.Json) { WriteIndented = true });
    }

    public async Task<Decision> Run(Pack draft, string record, CancellationToken stop)
    {
        var view = await LogView.Of(node);
        if (draft.HasMaskedFields && view.MaskKey is null)
            throw ApiException.BadRequest("the draft masks a field and the live pack does not, so there is no key to try it with yet");
        var (parser, input) = (new JsonRecordParser(new(draft, view.MaskKey)), new ByteBuffer());
        if (parser.Parse(Encoding.UTF8.GetBytes(record.Trim()), input) is not ReadResult.Event and var result)
        {
            throw ApiException.BadRequest(
                result == ReadResult.Rejected ? $"the record would be rejected: {parser.Error}" : "no event type takes the record"
            );
        }

        if (new EventRecord(input.Written).IsTimeless)
            EventRecord.SetTime(input.Written, node.Options.Now);

        var submission = new Submission { IsDryRun = true };
        submission.Text.AppendUtf8(record.Trim());
        submission.Records.Add(new() { Text = .. });
        await intake.Decide(submission);
        return
            submission.Records[0].Fate is Fate.Decided or Fate.Duplicate
            && JudgeAgain(new EditedLists(draft, view.Edits).Pack, new(input.Written), new(submission.Decisions.Written)) is { } judged
            ? judged
            : await analyses.Run(new(), (log, _, _) => Replay(log, draft, input, stop));
    }

    // The draft has an aggregation that the live pack lacks, so its history must be built from the log.
    private static Decision Replay(LogView view, Pack draft, ByteBuffer input, CancellationToken stop)
    {
        var (isLast, found) = (false, (Decision?)null);
        using var trial = new LogTrial(view, draft, new(), view.FirstBlock, new(), (in judged) =>
            found ??= isLast ? new(judged.Decision, judged.Shape) : null
        )
        {
            IsWarmingUp = true,
        };
        while (trial.Advance(view.EndBlock))
            stop.ThrowIfCancellationRequested();
        isLast = true;
        return trial.Decide(new(input.Written)) is { } error
            ? throw ApiException.BadRequest($"the record would be rejected: {error}")
            : found ?? throw ApiException.BadRequest("the record repeats one that has been decided; give it another id");
    }

    /// <summary>Takes the aggregations from the live decision, and works out all else by the draft. Null if those do not suffice.</summary>
    private Decision? JudgeAgain(Pack draft, EventRecord input, DecisionRecord live)
    {
        var (type, shapes) = (draft.Types[input.TypeIndex], node.Active.Shapes);
        var shape = shapes[live.Shape];
        if (
            shape.Type != type.Name
            || !live.Fields.SequenceEqual(input.Fields)
            || type.Features.Any(feature => feature.Use is not null && shape.Features.All(known => known.Signature != feature.Signature))
        )
        {
            return null;
        }

        var (frames, models, rules, output) = (
            new DecisionFrames(draft, shapes, widens: true),
            new ModelRunner(draft),
            new RuleRunner(draft.Policy),
            new ByteBuffer()
        );
        var frame = frames.Frame;
        frames.Fill(live);
        input.Fill(frame, type);
        frame.Models = models;
        try
        {
            foreach (var feature in type.EvaluationOrder.Where(feature => feature.Expression is not null))
                frame.Slots[feature.Slot] = feature.Expression!(frame);
            if (type.Require?.Holds(frame).IsTrue == false)
                return null;
            rules.Run(type, frame);
        }
        catch (Exception error) when (error is OverflowException or RejectionException)
        {
            return null;
        }

        DecisionRecord.WriteHead(
            output,
            (0, frame.Outcome, frame.IsLate ? DecisionMarks.Late : 0, live.Time, live.Time),
            live.Id,
            live.Key,
            live.Fields,
            rules.Reasons
        );
        foreach (var value in type.Features.Select(feature => frame.Slots[feature.Slot]).Prepend(frame.Score))
            ValueCodec.Write(output, value, frame.Text);
        models.WriteNotes(rules.Reasons, frame, output);
        return new(new(output.Written), DecisionShape.Of(draft)[type.Index]);
    }
}

using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Weir.Engine.Records;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Server;
using Weir.Server.Review;
using Weir.Storage.Hosting;

namespace Weir.Cli.Demo;

/// <summary>Closes a demo's older cases with what the simulator knows, so that rules have a precision. Newer ones are left to the visitor.</summary>
internal sealed class SimulatedAnalyst(Node node, CaseService cases)
{
    public const string Name = "simulator";
    private const long WaitMicros = 30 * Micros.Minute;
    private const int MostKnown = 100_000;

    private readonly ConcurrentDictionary<DecisionName, bool> _truth = [];

    public void Learn(DecisionRecord decision, bool isFraud)
    {
        if (decision.Outcome != Outcome.Allow && _truth.Count < MostKnown)
            _truth[new(node.Active.Shapes[decision.Shape].Type, Encoding.UTF8.GetString(decision.Id))] = isFraud;
    }

    public async Task Work(CancellationToken stop)
    {
        await Task.Yield();
        for (string? cursor = null; ; await Task.Delay(TimeSpan.FromSeconds(cursor is null ? 30 : 0), stop))
        {
            var page = cases.List(new(Assignee: "", Cursor: cursor));
            foreach (var found in page.Rows.TakeWhile(_ => !stop.IsCancellationRequested))
                await Review(found.Number);
            cursor = page.Next;
        }
    }

    private async Task Review(long number)
    {
        if (cases.Stored(number) is var stored && (stored.Notes.Count > 0 || stored.LastTime > node.Options.Now - WaitMicros))
            return;
        var found = cases.Find(number);
        List<bool> known =
        [
            .. found.Decisions!.Select(name => _truth.TryRemove(name, out bool isFraud) ? isFraud : (bool?)null).OfType<bool>(),
        ];
        try
        {
            if (known.Count > 0)
                await cases.Close(number, new(found.Revision, known.Contains(true) ? "fraud" : "legitimate"), Name);
        }
        catch (ApiException error) when (error.Status == (int)HttpStatusCode.Conflict)
        {
            // The visitor was first.
        }
    }
}

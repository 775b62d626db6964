using Weir.Formats.Tables;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Scoring;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;

namespace Weir;

/// <summary>The engine of <c>weir serve</c>, inside your own program. Any number of threads may call it at once.</summary>
public sealed class RiskEngine : IAsyncDisposable
{
    private const string Author = "embedded";

    private readonly Node _node;
    private readonly Intake _intake;

    private RiskEngine(Node node) => (_node, _intake) = (node, new(() => node.Sequencer));

    /// <summary>The version of the pack in force, as decisions give it.</summary>
    public string Pack => _node.Active.Version.Pack;

    /// <summary>Opens a pack: a YAML file, a folder with <c>pack.yaml</c>, or the name of a built-in one.</summary>
    /// <exception cref="WeirException">The pack has errors or would lose history, or the folder cannot be used.</exception>
    public static async Task<RiskEngine> OpenAsync(string pack, RiskEngineOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(pack);
        options ??= new();
        Node? node = null;
        try
        {
            var loaded = PackLoader.Load(ListTable.FindPack(pack), Scorers.Open, options.Params);
            var proposal = PackProposal.Of(loaded, options.Params, Author, options.Force)
                ?? throw new WeirException(string.Join('\n', loaded.Diagnostics.Where(found => found.Severity == Severity.Error)));
            var serving = new NodeOptions { IsServing = true };
            node = await Task.Run(() =>
                    options.DataFolder is { } folder ? Node.Open(folder, serving, proposal) : Node.InMemory(serving, proposal)
                )
                .ConfigureAwait(false);
            if (node.Active.Version.Pack != proposal.Pack.Version)
                await node.ImposeStartPack(proposal).ConfigureAwait(false);
            return new(node);
        }
        catch (Exception error)
            when (error is PackSourceException or PackRefusedException or IOException or UnauthorizedAccessException or UnavailableException
            )
        {
            if (node is not null)
                await node.DisposeAsync().ConfigureAwait(false);
            throw new WeirException(error.Message, error);
        }
    }

    /// <summary>Decides one event. With a data folder, the task completes once the decision is on disk.</summary>
    /// <param name="json">The event, as a JSON object.</param>
    /// <param name="type">Its event type, in place of the pack's <c>match</c>.</param>
    /// <param name="idempotencyKey">Makes a retry a duplicate, for an event without an id.</param>
    /// <returns>Null if no event type takes the record.</returns>
    /// <exception cref="EventRejectedException">The event is not valid, and has changed nothing.</exception>
    /// <exception cref="WeirException">The decision could not be stored. Sending the event again is safe.</exception>
    public async Task<RiskDecision?> DecideAsync(string json, string? type = null, string? idempotencyKey = null)
    {
        ArgumentNullException.ThrowIfNull(json);
        var submission = new Submission { Author = Author, PinnedType = type };
        submission.Text.AppendUtf8(json);
        submission.Records.Add(
            new()
            {
                Text = ..,
                Line = 1,
                FallbackId = idempotencyKey is null ? null : Intake.FallbackId(idempotencyKey, 1),
            }
        );
        try
        {
            await _intake.Decide(submission).ConfigureAwait(false);
        }
        catch (UnknownTypeException error)
        {
            throw new ArgumentException(error.Message, nameof(type));
        }
        catch (UnavailableException error)
        {
            throw new WeirException(error.Message, error);
        }

        var record = submission.Records[0];
        if (record.Fate.IsRejection())
            throw new EventRejectedException(record.Error!);
        if (record.Fate == Fate.Skipped)
            return null;
        var decision = new Engine.Records.DecisionRecord(submission.Decisions.Written);
        return new(new(decision, _node.Active.Shapes[decision.Shape]), () =>
            _intake.Format(submission.Decisions.Written).ToString().TrimEnd()
        );
    }

    /// <summary>Writes a last checkpoint and frees the folder. Nothing that was decided is lost if this is never called.</summary>
    public ValueTask DisposeAsync() => _node.DisposeAsync();
}

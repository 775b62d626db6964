using Microsoft.Extensions.Logging;
using Weir.Connectors;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Values;
using Weir.Server.Api;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Records;

namespace Weir.Server.Services;

/// <summary><paramref name="Set"/> are the overridden params.</summary>
internal sealed record VersionView(
    int Version,
    string Pack,
    string Author,
    string Time,
    string? Comment = null,
    string? Text = null,
    IReadOnlyDictionary<string, string>? Set = null
);

internal sealed record PackRefusal(string Time, string Error);

internal sealed record PackStatus(VersionView Active, PendingPack? Pending = null, PackRefusal? LastRefusal = null);

/// <summary><paramref name="Filled"/> are the features that were built from the log.</summary>
internal sealed record PackChange(
    VersionView Active,
    bool Changed,
    IReadOnlyList<string> Filled,
    IReadOnlyList<string> Warnings,
    PendingPack? Pending = null
);

/// <summary>Who changes the pack, and why. With <see cref="BasedOn"/>, it is refused if another version is in force by now.</summary>
internal sealed record ChangeOrder(string Author, string? Comment, bool IsForced)
{
    public int? BasedOn { get; init; }
    public bool IsApproved { get; init; }
}

internal sealed record PackCheck(string Pack, IReadOnlyList<string> Warnings);

/// <summary>Shows and changes the pack in force. Whatever is refused leaves the old one serving, and is reported in the status, the log and a metric.</summary>
internal sealed class PackService(Node node, ConnectorSet connectors, ServerOptions options, ILogger<PackService> log)
{
    private static readonly TimeSpan RequestPatience = TimeSpan.FromSeconds(20),
        StartPatience = TimeSpan.FromSeconds(5);

    private PackRefusal? _lastRefusal;

    public PackStatus Status() => new(Version(node.Active.Version.Number), node.Maintenance.Pending, _lastRefusal);

    public Page<VersionView> Versions() => new([.. node.Active.Versions.Reverse().Select(View)]);

    public VersionView Version(int number)
    {
        var files = FilesOf(number);
        return View(node.Active.Versions[number - 1]) with { Text = files.Files[files.MainFile], Set = files.Overrides };
    }

    public PackCheck Check(string yaml, string[] set)
    {
        var (loaded, _) = Draft(yaml, set);
        return new(loaded.Pack!.Version, Warnings(loaded));
    }

    public Task<PackChange> Replace(string yaml, string[] set, ChangeOrder order)
    {
        try
        {
            var (loaded, files) = Draft(yaml, set);
            return Propose(loaded, files, order);
        }
        catch (ApiException error) when (error.Errors is not null)
        {
            NoteRefusal(error.Message);
            throw;
        }
    }

    public Task<PackChange> Restore(int number, ChangeOrder order) =>
        Adopt(FilesOf(number), order with { Comment = order.Comment ?? $"back to version {number}" });

    public Task<PackChange> Adopt(PackFiles files, ChangeOrder order) => Propose(Valid(files.Load()), files, order);

    public Task<PackChange> ReplaceModel(string name, byte[] onnx, ChangeOrder order)
    {
        var (active, files) = (node.Active, FilesOf(node.Active.Version.Number));
        string[] names = [.. active.Pack.Models.Where(model => model.File is not null).Select(model => model.Name)];
        string path = active.Pack.Models.FirstOrDefault(model => model.Name == name)?.File
            ?? throw ApiException.NotFound($"no model `{Wording.Shorten(name)}` has a file; {Wording.Choose(name, names)}");
        return Adopt(
            files with
            {
                Binaries = new(files.Binaries) { [path] = onnx },
            },
            order with
            {
                Comment = order.Comment ?? $"a new model `{name}`",
            }
        );
    }

    /// <summary>Waits a little for the command line's pack. If its fill takes longer, the old pack serves meanwhile.</summary>
    public async Task AdoptAtStart(PackProposal proposal)
    {
        var adopting = Observe(node.AdoptStartPack(proposal));
        await Task.WhenAny(adopting, Task.Delay(StartPatience));
        if (!adopting.IsCompleted)
            ServerLog.StillFilling(log, proposal.Pack.Version, node.Active.Version.Pack);
        else if (adopting is { IsCompletedSuccessfully: true, Result: null } && proposal.Pack.Version != node.Active.Version.Pack)
            await ExplainKeeping(proposal.Pack.Version);
    }

    public void NoteRefusal(string error)
    {
        _lastRefusal = new(IsoTime.ToString(node.Options.Now), error);
        node.Counts.PackRefusals++;
        ServerLog.PackRefused(log, node.Active.Version.Pack, error);
    }

    private static VersionView View(PackVersion version) =>
        new(version.Number, version.Pack, version.Author, IsoTime.ToString(version.Time), version.Comment);

    private static string[] Warnings(LoadedPack loaded) => [.. loaded.Diagnostics.Select(found => found.ToString())];

    public static void CheckComment(string? comment)
    {
        if (comment?.Length > ServerLimits.CommentChars)
            throw ApiException.BadRequest($"`comment` may have {ServerLimits.CommentChars:N0} characters");
    }

    public static LoadedPack Valid(LoadedPack loaded)
    {
        string[] errors = [.. loaded.Diagnostics.Where(found => found.Severity == Severity.Error).Select(found => found.ToString())];
        return errors.Length == 0
            ? loaded
            : throw new ApiException(
                StatusCodes.Status400BadRequest,
                $"the pack has {Wording.Count(errors.Length, "error")}, the first being {errors[0].Split('\n')[0]}"
            )
            {
                Errors = errors,
                Diagnostics = loaded.Diagnostics,
            };
    }

    private static ApiException Invalid(string message, string[] errors) =>
        new(StatusCodes.Status400BadRequest, message) { Errors = errors };

    public PackFiles FilesOf(int number) =>
        (number <= node.Active.Version.Number ? Shelves.PackFiles.Get(node.Stores.Log, Shelves.PackFiles.KeyOf(number)) : null)
        ?? throw ApiException.NotFound($"no version {number}; they run from 1 to {node.Active.Version.Number}");

    /// <summary>Loads a text with the stored files, variables and scorers. It can reach no others.</summary>
    public (LoadedPack Loaded, PackFiles Files) Draft(string yaml, string[] set)
    {
        var old = FilesOf(node.Active.Version.Number);
        var files = old with
        {
            Files = new(old.Files) { [old.MainFile] = yaml },
            Overrides = [],
        };
        var plain = Valid(files.Load());
        if (plain.Inputs.Variables.Keys.FirstOrDefault(name => !old.Variables.ContainsKey(name)) is { } variable)
            throw Invalid($"a pack sent over HTTP cannot name a new variable, and {variable} is one; write its value instead", []);

        var overrides = old.Overrides.Where(pair => plain.Pack!.ParamNames.Contains(pair.Key)).ToDictionary();
        foreach (string[] parts in set.Select(given => given.Split('=', 2)))
        {
            if (parts is [var name, var value])
                overrides[name] = value;
            else if (!overrides.Remove(parts[0]))
                throw ApiException.BadRequest($"`{Wording.Shorten(parts[0])}` is not overridden; to override it, write set=PARAM=VALUE");
        }

        var loaded = overrides.Count == 0 ? plain : Valid((files with { Overrides = overrides }).Load());
        var known = node.Active.Pack.Models.Select(model => (model.Name, model.Url));
        if (loaded.Pack!.Models.FirstOrDefault(model => model.Url is not null && !known.Contains((model.Name, model.Url))) is { } remote)
        {
            throw Invalid(
                $"a pack sent over HTTP cannot name a new URL, and the model `{remote.Name}` has one; start the server with that pack instead",
                []
            );
        }

        // What this version does not read stays available, so that a later one can go back to it.
        return (loaded, files with { Overrides = overrides });
    }

    private async Task<PackChange> Propose(LoadedPack loaded, PackFiles files, ChangeOrder order)
    {
        CheckComment(order.Comment);
        if (options.RequiresApproval && !order.IsApproved)
            throw ApiException.Forbidden("this server changes its pack only with a second person's approval; make a proposal");
        try
        {
            connectors.CheckStreams(loaded.Pack!);
        }
        catch (SettingsException error)
        {
            // Forced, it would stop the sink now and the server at its next start.
            NoteRefusal(error.Message);
            throw new PackRefusedException($"{error.Message}. Keep that stream, or change the sink's settings and restart with this pack");
        }

        var changing = Observe(
            node.Maintenance.Change(new(loaded.Pack!, files, order.Author, order.Comment, order.IsForced) { BasedOn = order.BasedOn })!
        );
        if (await Task.WhenAny(changing, Task.Delay(RequestPatience)) != changing && node.Maintenance.Pending is { } pending)
            return new(View(node.Active.Version), Changed: false, [], Warnings(loaded), pending);
        var done = (await changing)!;
        return new(View(done.Version), done.IsChanged, done.Filled, [.. Warnings(loaded), .. done.Gaps]);
    }

    private async Task ExplainKeeping(string startPack)
    {
        if (await node.Sequencer.Run(ledger => ledger.Journal.Facts.DeclinedPack) == startPack)
            ServerLog.DeclinesUpgrade(log, node.Active.Version.Pack, startPack);
        else
            ServerLog.KeepsLaterPack(log, node.Active.Version.Pack, startPack);
    }

    /// <summary>Reports how a change ends, even if nobody waits for it any more.</summary>
    private async Task<PackSwitch?> Observe(Task<PackSwitch?> changing)
    {
        try
        {
            var done = await changing;
            if (done is not { IsChanged: true })
                return done;
            _lastRefusal = null;
            ServerLog.PackChanged(log, done.Version.Pack, done.Version.Number, done.Version.Author);
            Action<ILogger, string> warn = done.IsUpgrade ? ServerLog.UpgradeLacksHistory : ServerLog.HistoryLost;
            foreach (string gap in done.Gaps)
                warn(log, gap);
            if (done.Undoes is { } changes)
                ServerLog.UndoesApiChanges(log, changes, done.Version.Number - 1);
            return done;
        }
        catch (Exception error)
        {
            NoteRefusal(error.Message);
            throw;
        }
    }
}

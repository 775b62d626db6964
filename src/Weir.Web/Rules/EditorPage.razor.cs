using Microsoft.AspNetCore.Components;
using Microsoft.JSInterop;
using Weir.Engine.Records;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Learning.Backtests;
using Weir.Server;
using Weir.Server.Access;
using Weir.Server.Api;
using Weir.Server.Services;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Web.Common;
using Weir.Web.Decisions;

namespace Weir.Web.Rules;

/// <summary>A diagnostic as the editor marks it. <paramref name="Start"/> and <paramref name="End"/> count UTF-16 units, as a browser does.</summary>
internal sealed record Finding(int Start, int End, int Line, bool IsError, string Text);

/// <summary>The browser holds the text, so that typing waits for nothing and a lost connection loses none of it.</summary>
public partial class EditorPage
{
    private ElementReference _editor;
    private List<Finding> _findings = [];
    private (Decision Decision, Pack Draft)? _tried;
    private BacktestReport? _report;
    private string? _text,
        _measured,
        _record;
    private string _period = "3h",
        _comment = "";
    private int _basedOn;
    private bool _isAttached;

    [Inject]
    private IJSRuntime Script { get; set; } = null!;

    [SupplyParameterFromQuery]
    private string? Rule { get; set; }

    [SupplyParameterFromQuery]
    private string? Type { get; set; }

    [SupplyParameterFromQuery]
    private string? Id { get; set; }

    private VersionView Live { get; set; } = null!;

    private PackService Packs => Get<PackService>();

    private bool MayEdit => Visitor.May(Needs.Analyst);

    private bool MayPublish => Visitor.May(Needs.Admin) && !Get<ServerOptions>().RequiresApproval;

    private bool IsChanged => _text is not null && _text != Live.Text;

    /// <summary>The browser calls it when typing pauses.</summary>
    [JSInvokable]
    public async Task Edited()
    {
        if (await Attempt(Needs.Analyst, _ => Check()) is { Diagnostics: null } failure)
            _findings = [new(0, 0, 1, IsError: true, failure.Message)];
        StateHasChanged();
    }

    protected override async Task OnAfterRenderAsync(bool firstRender)
    {
        if (_isAttached || !IsLoaded)
            return;
        _isAttached = true;
        await Act(Needs.Viewer, async caller =>
        {
            var setup = new
            {
                Name = $"pack {caller.Name} {Pack.Name} {Node.Active.Versions[0].Time}",
                Live.Text,
                Live.Version,
                IsReadOnly = !MayEdit,
                Rule,
            };
            _basedOn = await Script.InvokeAsync<int>("weirEditor.attach", _editor, DotNetObjectReference.Create(this), setup);

            // An editor may hold a draft, so its text is not known until the first check has read it.
            _text = MayEdit ? null : Live.Text;
        });
        if (MayEdit)
            await Edited();
    }

    private protected override void Reset() => (_isAttached, _record, _basedOn) = (false, null, Node.Active.Version.Number);

    private protected override async Task Load()
    {
        Live = Packs.Status().Active;
        if (_record is not null || !MayEdit)
            return;
        var decisions = Get<DecisionService>();
        var found =
            Type is not null && Id is not null
                ? [await decisions.Find(Type, Id)]
                : (
                    await decisions.Search(
                        Pack.Rules.Any(rule => rule.Name == Rule)
                            ? new(Rule: Rule, Limit: 1)
                            : new SearchFilters(Outcome: "FLAG,BLOCK", Limit: 1)
                    )
                ).Decisions;
        _record = DecisionRow.Of(found, Node) is [var row] ? EventTrial.RecordLike(row.Decision, Pack) : "{}";
    }

    /// <summary>Reads the text as it is now, and marks its faults.</summary>
    private async Task<(Pack Pack, PackFiles Files)> Check()
    {
        await using var sent = await Script.InvokeAsync<IJSStreamReference>("weirEditor.bytes");
        if (sent.Length > ServerLimits.OtherBodyBytes)
            throw ApiException.BadRequest($"the pack is larger than {ServerLimits.OtherBodyBytes >> 20} MiB");
        using var reader = new StreamReader(await sent.OpenReadStreamAsync(ServerLimits.OtherBodyBytes, Leaving));
        string text = _text = await reader.ReadToEndAsync(Leaving);
        var packs = Packs;
        try
        {
            var (loaded, files) = await Task.Run(() => packs.Draft(text, []));
            await Mark(loaded.Diagnostics, text);
            return (loaded.Pack!, files);
        }
        catch (ApiException error) when (error.Diagnostics is { } diagnostics)
        {
            await Mark(diagnostics, text);
            throw;
        }
    }

    private ValueTask Mark(IReadOnlyList<Diagnostic> diagnostics, string text)
    {
        _findings =
        [
            .. diagnostics.Select(found =>
                found.Span.File.Text.Length == text.Length
                    ? new Finding(
                        found.Span.Start,
                        found.Span.End,
                        found.Span.File.Locate(found.Span.Start).Line,
                        found.Severity == Severity.Error,
                        found.Fix is null ? found.Message : $"{found.Message}; {found.Fix}"
                    )
                    : new(0, 0, 1, found.Severity == Severity.Error, found.ToString().Split('\n')[0])
            ),
        ];
        return Script.InvokeVoidAsync("weirEditor.mark", _findings, text.Length);
    }

    private async Task Reveal(int offset) => await Script.InvokeVoidAsync("weirEditor.reveal", offset);

    private Task Try() => Measure(async draft => _tried = (await Get<EventTrial>().Run(draft, _record ?? "", Leaving), draft));

    private Task Backtest() =>
        Measure(async draft =>
            _report = await Get<AnalysisService>()
                .Backtest(draft, new(IsoTime.ToString(Stretch.Of(_period, "3h", Node).From), Unlabelled: "ignored"), null, Leaving)
        );

    private async Task Measure(Func<Pack, Task> measure)
    {
        await Act(Needs.Analyst, async _ =>
        {
            var (draft, _) = await Check();
            (_tried, _report, _measured) = (null, null, _text);
            await measure(draft);
        });
        if (Failure is null && !Leaving.IsCancellationRequested)
            await Script.InvokeVoidAsync("weirEditor.showResult");
    }

    private Task Shadow() => Act(Needs.Analyst, async caller =>
        {
            var ((draft, files), challenger) = (await Check(), Get<ChallengerService>());
            if (
                challenger.IsSet
                && !await Confirm(
                    "Replace the pack in shadow?",
                    $"The one that {challenger.Stored.Author} started stops, and its comparison is lost.",
                    "Replace"
                )
            )
            {
                return;
            }

            await challenger.Set(draft, files, caller.Name);
            Navigation.NavigateTo("/rules/shadow");
        });

    private Task Publish() => Act(Needs.Admin, async caller =>
        {
            var (_, files) = await Check();
            if (
                await PackChanges.Make(this, force => Packs.Adopt(files, new(caller.Name, Comment, force) { BasedOn = _basedOn })) is
                { } made
            )
            {
                await Leave(keepsDraft: !made.Changed);
            }
        });

    private Task Propose() => Act(Needs.Analyst, async caller =>
        {
            var (_, files) = await Check();
            if (_basedOn != Node.Active.Version.Number)
                throw ApiException.Conflict("another version has come into force since this draft was begun");
            await Get<ProposalService>().Propose(files, caller.Name, Comment);
            await Leave(keepsDraft: true);
        });

    private string? Comment => string.IsNullOrWhiteSpace(_comment) ? null : _comment.Trim();

    private async Task Leave(bool keepsDraft)
    {
        if (!keepsDraft)
            await Script.InvokeVoidAsync("weirEditor.replace", _text, Node.Active.Version.Number);
        Navigation.NavigateTo("/rules/history");
    }

    private async Task Rebase() => await Script.InvokeVoidAsync("weirEditor.rebase", _basedOn = Live.Version);

    private async Task Discard()
    {
        if (await Confirm("Discard your draft?", "The editor goes back to the pack in force.", "Discard"))
            await Script.InvokeVoidAsync("weirEditor.replace", Live.Text, _basedOn = Live.Version);
    }
}

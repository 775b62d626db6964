using System.Text;
using System.Text.Json;
using Weir.Language;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Language.Values;
using Weir.Server.Api;
using Weir.Storage.Hosting;
using Weir.Storage.Lists;

namespace Weir.Server.Services;

internal sealed record ListSummary(string Name, int Count, string? ValueType = null);

/// <summary><paramref name="Author"/> and <paramref name="Time"/> are there for an entry that was edited while serving.</summary>
internal sealed record EntryView(string Key, string? Value = null, string? ExpiresAt = null, string? Author = null, string? Time = null);

internal sealed record EntryDetails(JsonElement? Value = null, string? ExpiresAt = null, string? ExpiresIn = null);

internal sealed record NewEntry(string Key, JsonElement? Value = null, string? ExpiresAt = null, string? ExpiresIn = null);

internal sealed record ListEdits(IReadOnlyList<NewEntry>? Add = null, IReadOnlyList<string>? Remove = null);

internal sealed record ListEditResult(int Added, int Removed);

/// <summary>Reads and edits the pack's lists. An edit falls between two events, and is synced before it is confirmed.</summary>
internal sealed class ListService(Node node)
{
    public Task<Page<ListSummary>> Summaries() =>
        node.Sequencer.Run(ledger => new Page<ListSummary>([
            .. ledger.Lists.Pack.Lists.Select(list => new ListSummary(list.Name, list.Count, list.ValueType?.Name())),
        ]));

    public Task<Page<EntryView>> Entries(string name, int limit, string? after) => WithList<Page<EntryView>>(name, (ledger, list) =>
        {
            List<EntryView> rows =
            [
                .. list
                    .Entries.Where(entry => after is null || string.CompareOrdinal(entry.Key, after) > 0)
                    .OrderBy(entry => entry.Key, StringComparer.Ordinal)
                    .Take(limit + 1)
                    .Select(entry =>
                        ledger.Lists.EditOf(name, entry.Key) is { } edit
                            ? new(
                                entry.Key,
                                entry.Value,
                                edit.Expires is { } time ? IsoTime.ToString(time) : null,
                                edit.Author,
                                IsoTime.ToString(edit.Time)
                            )
                            : new EntryView(entry.Key, entry.Value)
                    ),
            ];
            return (rows.Count > limit ? new(rows[..limit], rows[limit - 1].Key) : new(rows), null);
        });

    public Task<ListEditResult> Edit(string name, ListEdits edits, string author)
    {
        var removed = edits.Remove ?? [];
        if (removed.Count + (edits.Add?.Count ?? 0) > ServerLimits.ListEditsPerRequest)
            throw ApiException.BadRequest($"one request may make {ServerLimits.ListEditsPerRequest:N0} edits");
        if (removed.Contains(null) || edits.Add?.Contains(null) == true)
            throw ApiException.BadRequest("an entry cannot be null");
        List<ListEdit> added = [.. edits.Add?.Select(entry => Read(name, entry, author)) ?? []];
        if (node.Active.Pack.Lists.Any(list => list.Name == name && list.HoldsMasked))
            (added, removed) = (added.ConvertAll(edit => edit with { Key = node.Mask(edit.Key) }), [.. removed.Select(node.Mask)]);
        return WithList<ListEditResult>(name, (ledger, list) =>
        {
            if (
                added
                    .Select(edit =>
                        list.Check(edit.Key, edit.Value) is { } problem ? $"cannot add \"{Wording.Shorten(edit.Key)}\": {problem}" : null
                    )
                    .FirstOrDefault(found => found is not null) is
                { } misfit
            )
            {
                return (null, ApiException.BadRequest(misfit));
            }

            if (added.Count > 0 && ledger.Lists.Edits.Count + added.Count > ServerLimits.ListEdits)
            {
                return (
                    null,
                    new(
                        StatusCodes.Status409Conflict,
                        $"lists can hold {ServerLimits.ListEdits:N0} edits; put larger ones in the pack's files"
                    )
                );
            }

            int gone = removed.Count(key => Remove(ledger, list, key, author));
            foreach (var edit in added)
            {
                ledger.Journal.EditList(name, edit.Key, edit);
                string until = edit.Expires is { } time ? $", until {IsoTime.ToString(time)}" : "";
                ledger.Journal.Audit(author, "list.add", name, $"{edit.Key}{(edit.Value is null ? "" : $" = {edit.Value}")}{until}");
            }

            return (new(added.Count, gone), null);
        });
    }

    private static bool Remove(Ledger ledger, PackList list, string key, string author)
    {
        if (!list.TryGet(key, out _))
            return false;
        ledger.Journal.EditList(
            list.Name,
            key,
            ledger.Lists.IsInPack(list.Name, key) ? new(list.Name, key, IsRemoved: true, null, null, author, ledger.Now) : null
        );
        ledger.Journal.Audit(author, "list.remove", list.Name, key);
        return true;
    }

    private static string? TextOf(JsonElement value)
    {
        try
        {
            return value.GetString();
        }
        catch (InvalidOperationException)
        {
            throw ApiException.BadRequest("`value` is not valid Unicode text");
        }
    }

    private ListEdit Read(string list, NewEntry entry, string author)
    {
        if (Encoding.UTF8.GetByteCount(entry.Key) is 0 or > Limits.IdBytes)
            throw ApiException.BadRequest($"an entry is 1 to {Limits.IdBytes:N0} bytes");
        string? value = entry.Value?.ValueKind switch
        {
            null or JsonValueKind.Null => null,
            JsonValueKind.String => TextOf(entry.Value.Value),
            JsonValueKind.Object or JsonValueKind.Array => throw ApiException.BadRequest("`value` is text, a number, true or false"),
            _ => entry.Value.Value.GetRawText(),
        };
        if (value?.Length > ServerLimits.ListValueChars)
            throw ApiException.BadRequest($"`value` may have {ServerLimits.ListValueChars:N0} characters");
        if (entry is { ExpiresAt: not null, ExpiresIn: not null })
            throw ApiException.BadRequest("give `expires_at` or `expires_in`, and not both");

        long now = node.Options.Now;
        long? expires =
            entry.ExpiresIn is null ? Requests.Time("expires_at", entry.ExpiresAt, node.Active.Pack.Zone)
            : Micros.TryParseDuration(entry.ExpiresIn, out long micros) ? now + micros
            : throw ApiException.BadRequest("`expires_in` is a duration such as `90m` or `7d`");
        return expires <= now
            ? throw ApiException.BadRequest("the entry would have expired already")
            : new(list, entry.Key, IsRemoved: false, value, expires, author, now);
    }

    private async Task<T> WithList<T>(string name, Func<Ledger, PackList, (T? Result, ApiException? Refusal)> work)
        where T : class
    {
        var (result, refusal) = await node.Sequencer.Run(ledger =>
            ledger.Lists.Named(name) is { } list
                ? work(ledger, list)
                : (
                    null,
                    ApiException.NotFound(
                        $"no list `{Wording.Shorten(name)}`; {Wording.Choose(name, [.. ledger.Lists.Pack.Lists.Select(known => known.Name)])}"
                    )
                )
        );
        return result ?? throw refusal!;
    }
}

using System.Text;
using Weir.Engine.State;
using Weir.Engine.Views;
using Weir.Formats.Json;
using Weir.Language.Values;
using Weir.Storage.Checkpoints;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Storage.Documents;

/// <summary>Reads views. Documents are worked out on the deciding thread, a few at a time, and all else is done off it.</summary>
internal sealed class ViewReader(Sequencer sequencer)
{
    private const int KeysPerStep = 128,
        MostKeysRead = 5000;

    private static readonly Comparer<byte[]> ByBytes = Comparer<byte[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));

    /// <summary>Null if there is no such view or key.</summary>
    public Task<FoundDocument?> Find(string view, string key) => sequencer.Run(ledger => Read(ledger, view, Encoding.UTF8.GetBytes(key)));

    /// <summary>The documents of those keys that have one.</summary>
    public async Task<List<FoundDocument>> FindMany(string view, IEnumerable<string> keys)
    {
        List<FoundDocument> found = [];
        foreach (string[] step in keys.Chunk(KeysPerStep))
        {
            found.AddRange(
                (
                    await sequencer.Run(ledger => Array.ConvertAll(step, key => Read(ledger, view, Encoding.UTF8.GetBytes(key))))
                ).OfType<FoundDocument>()
            );
        }

        return found;
    }

    /// <summary>In the order in which state is stored. A cursor is the last key that was looked at, behind its group.</summary>
    public async Task<DocumentPage> Search(DocumentQuery query)
    {
        var (page, after) = (new DocumentPage(query), query.After ?? []);
        // Asked first, since a checkpoint moves keys from here to the store and never back.
        var (table, places) = await sequencer.Run(ledger => UnsavedPlaces(ledger, query.Name));
        if (table < 0)
            return page;
        byte[] prefix = StateRows.FirstKey(table);
        // One more than is looked at, which tells whether there is a next page.
        int most = 1 + (query is { Filters: [], From: long.MinValue, To: long.MaxValue } ? query.Limit : MostKeysRead),
            saved = 0;
        sequencer.Ledger.Stores.State.Scan(
            Family.State,
            [.. prefix, .. after, 0],
            StateRows.FirstKey(table + 1),
            backwards: false,
            (key, _) =>
            {
                places.Add(key[prefix.Length..].ToArray());
                return ++saved < most;
            }
        );

        var coming = places
            .Where(place => ByBytes.Compare(place, after) > 0)
            .Distinct(BytesComparer.Instance)
            .Order(ByBytes)
            .Take(most)
            .ToList();
        int looked = 0;
        foreach (var step in coming.Take(most - 1).Chunk(KeysPerStep).TakeWhile(_ => !page.IsFull))
        {
            foreach (var found in await sequencer.Run(ledger => Array.ConvertAll(step, place => Read(ledger, query.Name, place.AsSpan(1)))))
            {
                looked += page.IsFull ? 0 : 1;
                if (!page.IsFull && found is not null)
                    page.Consider(found.Time, default, Encoding.UTF8.GetBytes(found.Key), found.Json);
            }
        }

        page.Next = looked < coming.Count ? coming[looked - 1] : null;
        return page;
    }

    private static ViewRunner? Named(Ledger ledger, string name) => Array.Find(ledger.Engine.Results.Views, view => view.View.Name == name);

    private static (int Table, List<byte[]> Places) UnsavedPlaces(Ledger ledger, string name)
    {
        byte[] PlaceOf(Value key) => ledger.Engine.State.Pool.Bytes(in key) is var bytes ? [KeyGroups.Of(bytes), .. bytes] : [];
        return Named(ledger, name) is { Table: var table } ? (table.Id, [.. table.Cache!.UnsavedKeys.Select(PlaceOf)]) : (-1, []);
    }

    private static FoundDocument? Read(Ledger ledger, string name, ReadOnlySpan<byte> key)
    {
        var json = new ByteBuffer();
        return Named(ledger, name)?.Write(key, ledger.Engine.Results.IdleClock, ledger.Engine.Progress.Horizon, json) is { } time
            ? new(time, "", Encoding.UTF8.GetString(key), JsonMembers.AsValidUtf8(json.Written))
            : null;
    }
}

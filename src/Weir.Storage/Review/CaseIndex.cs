using System.Security.Cryptography;
using System.Text;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Review;

/// <summary>The orders in which cases are found. A row's value is a case's number, and its key names nobody.</summary>
internal static class CaseIndex
{
    private const byte Shelf = (byte)'i';

    public static byte[] Queue { get; } = [Shelf, (byte)'q'];
    public static byte[] Closed { get; } = [Shelf, (byte)'c'];

    public static byte[] Assigned(string assignee) => [Shelf, (byte)'a', .. Hash(assignee.ToUpperInvariant())];

    /// <summary>All the cases of a key, by their numbers. Only the last can be open.</summary>
    public static byte[] OfKey(string field, string key) => [Shelf, (byte)'k', .. Hash($"{field} {key}")];

    /// <summary>The one row that deciding where a decision goes has to read.</summary>
    public static byte[] OpenOf(string field, string key) => [Shelf, (byte)'o', .. Hash($"{field} {key}")];

    public static List<byte[]> RowsOf(StoredCase found)
    {
        byte[] number = Keys.Number(found.Number),
            place = [(byte)found.Priority, .. number];
        byte[] history = [.. OfKey(found.Field, found.Key), .. number];
        if (found.Closed is { } closed)
            return [history, [.. Closed, .. Keys.Number(closed), .. number]];
        List<byte[]> rows = [history, OpenOf(found.Field, found.Key), [.. Queue, .. place]];
        return found.Assignee is null ? rows : [.. rows, [.. Assigned(found.Assignee), .. place]];
    }

    /// <summary>Visits the cases under a prefix, behind <paramref name="after"/>, with the place of each, until the visitor gives false.</summary>
    public static void Scan(IStore log, byte[] prefix, byte[]? after, bool backwards, Func<StoredCase, byte[], bool> visit)
    {
        List<(byte[] Place, long Number)> rows = [];
        do
        {
            const int RowsPerRead = 200;
            byte[] from = after is null || backwards ? prefix : [.. prefix, .. after, 0],
                to = [.. prefix, .. after is not null && backwards ? after : Keys.Last];
            rows.Clear();
            log.Scan(Family.Records, from, to, backwards, (key, value) =>
            {
                rows.Add((key[prefix.Length..].ToArray(), Keys.NumberOf(value)));
                return rows.Count < RowsPerRead;
            });
            foreach (var (place, number) in rows)
            {
                after = place;
                if (Shelves.Cases.Get(log, Shelves.Cases.KeyOf(number)) is { } found && !visit(found, place))
                    return;
            }
        } while (rows.Count > 0);
    }

    // Keys come from outside, and two that collided would share a case.
    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text))[..16];
}

using System.Text.Json;
using System.Text.Json.Serialization;
using Weir.Storage.Stores;

namespace Weir.Storage.Records;

internal static class StoredJson
{
    /// <summary>The names of stored records' members, and of enums' values, are part of the data format.</summary>
    public static JsonSerializerOptions Options { get; } = new() { Converters = { new JsonStringEnumConverter() } };
}

/// <summary>The records of one kind in the log store, as JSON under a letter of their own. They are written with the log's batches.</summary>
internal sealed class Shelf<T>(char letter)
    where T : class
{
    public byte[] First { get; } = [(byte)letter];
    public byte[] End { get; } = [(byte)(letter + 1)];

    public static T Parse(ReadOnlySpan<byte> json) => JsonSerializer.Deserialize<T>(json, StoredJson.Options)!;

    public byte[] KeyOf(long number) => Keys.Number(number, First);

    public byte[] KeyOf(string name) => [.. First, .. System.Text.Encoding.UTF8.GetBytes(name)];

    public void Put(WriteSet writes, byte[] key, T record) =>
        writes.Put(Family.Records, Own(key), JsonSerializer.SerializeToUtf8Bytes(record, StoredJson.Options));

    public T? Get(IStore store, byte[] key) => store.Get(Family.Records, Own(key)) is { } json ? Parse(json) : null;

    /// <summary>In the order of their keys, from <paramref name="from"/> on.</summary>
    public List<T> Read(IStore store, byte[]? from = null, int most = int.MaxValue) =>
        Read(store, from ?? First, End, backwards: false, most);

    public List<T> Between(IStore store, byte[] from, byte[] to) => Read(store, Own(from), Own(to), backwards: false, int.MaxValue);

    /// <summary>The highest numbers first, starting below <paramref name="before"/>.</summary>
    public List<T> ReadBack(IStore store, long? before, int most) =>
        Read(store, First, before is null ? End : KeyOf(before.Value), backwards: true, most);

    private byte[] Own(byte[] key) => key[0] == letter ? key : throw new ArgumentException("the key is of another shelf", nameof(key));

    private static List<T> Read(IStore store, byte[] from, byte[] to, bool backwards, int most)
    {
        const int MostBytesInAPage = 16 << 20;
        List<T> records = [];
        long bytes = 0;
        store.Scan(Family.Records, from, to, backwards, (_, json) =>
        {
            records.Add(Parse(json));
            return most == int.MaxValue || records.Count < most && (bytes += json.Length) < MostBytesInAPage;
        });
        return records;
    }
}

using System.Text;
using Weir.Engine.Results;
using Weir.Language.Values;
using Weir.Storage.Stores;

namespace Weir.Storage.Documents;

/// <summary>What a report's row is known by outside. Sinks replace rows by the id, so it must not change between releases.</summary>
internal static class RowNames
{
    /// <summary>The same for all its revisions.</summary>
    public static byte[] IdOf(in Document row)
    {
        byte[] id = new byte[DocumentIds.Length];
        DocumentIds.Write([.. Encoding.UTF8.GetBytes(row.Stream), 0, .. Keys.Number(row.Time), .. row.Key], id);
        return id;
    }

    /// <summary>Its <c>per</c> values, or the report's name if it has none.</summary>
    public static byte[] KeyOf(in Document row)
    {
        var (heap, parts) = (new TextHeap(), new List<string>());
        for (var values = new ByteReader(row.Key); !values.AtEnd;)
            parts.Add(ValueText.ToString(ValueCodec.Read(ref values, heap), heap));
        return Encoding.UTF8.GetBytes(parts.Count == 0 ? row.Stream : string.Join('|', parts));
    }
}

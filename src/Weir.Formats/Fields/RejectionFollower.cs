using Weir.Engine.Records;
using Weir.Engine.Results;
using Weir.Language;
using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Formats.Fields;

/// <summary>Gives rejected records to the outputs with <c>each: rejection</c>.</summary>
internal static class RejectionFollower
{
    /// <summary>Reads the record again with a <paramref name="lenient"/> parser. One whose type cannot be told makes no document.</summary>
    public static void Follow(ResultRunner results, RecordParser lenient, ReadOnlySpan<byte> text, Rejection rejection)
    {
        var readable = new ByteBuffer();
        if (!text.IsEmpty && text.Length <= Limits.RecordBytes && lenient.Parse(text, readable) == ReadResult.Event)
            results.AddRejection(new EventRecord(readable.Written), rejection);
    }
}

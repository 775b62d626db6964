using Weir.Language.Values;

namespace Weir.Formats.Input;

/// <summary>Consecutive records of one file: first their text, and once parsed, their entries. Its buffers are reused.</summary>
internal sealed class RecordBatch
{
    public ByteBuffer Text { get; } = new();

    /// <summary>The offset is where the text stands in the file, if it can be read from there again.</summary>
    public List<(int Length, long Line, long? Offset, bool IsCut)> Records { get; } = [];

    /// <summary>An <see cref="InputEntry"/> for each event and each rejected record.</summary>
    public ByteBuffer Entries { get; } = new();

    public int Skipped { get; set; }

    public void Clear()
    {
        Text.Clear();
        Records.Clear();
        Entries.Clear();
        Skipped = 0;
    }
}

using Weir.Formats.Csv;
using Weir.Language.Values;

namespace Weir.Learning.Training;

internal sealed class CsvTable : ITableWriter
{
    private const int FlushBytes = 1 << 20;

    private readonly Stream _output;
    private readonly ByteBuffer _text = new();

    public CsvTable(Stream output, IEnumerable<(string Name, DataType Type)> columns)
    {
        _output = output;
        foreach (var (name, _) in columns)
            CsvCells.AppendText(_text, name);
        CsvCells.EndRow(_text);
    }

    public void Write(ReadOnlySpan<Value> row, TextHeap heap)
    {
        foreach (var value in row)
            CsvCells.AppendValue(_text, value, heap);
        CsvCells.EndRow(_text);
        if (_text.Length > FlushBytes)
            Complete();
    }

    public void Complete()
    {
        _output.Write(_text.Written);
        _text.Clear();
    }
}

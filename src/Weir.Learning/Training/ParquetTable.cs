using Parquet;
using Parquet.Schema;
using Weir.Language.Models;
using Weir.Language.Values;

namespace Weir.Learning.Training;

/// <summary>Decimals and durations are written as doubles, which is what a model takes, and lists as text.</summary>
internal sealed class ParquetTable : ITableWriter
{
    private const int CellsPerGroup = 4_000_000;

    private readonly Column[] _columns;
    private readonly ParquetWriter _writer;
    private int _rows;

    public ParquetTable(Stream output, IEnumerable<(string Name, DataType Type)> columns)
    {
        _columns = [.. columns.Select(column => ColumnOf(column.Name, column.Type))];
        _writer = ParquetWriter.CreateAsync(new(_columns.Select(column => column.Field)), output).GetAwaiter().GetResult();
    }

    private delegate T Reader<out T>(Value value, TextHeap heap);

    public void Write(ReadOnlySpan<Value> row, TextHeap heap)
    {
        for (int i = 0; i < row.Length; i++)
            _columns[i].Add(row[i], heap);
        if (++_rows * _columns.Length >= CellsPerGroup)
            Flush();
    }

    public void Complete()
    {
        if (_rows > 0)
            Flush();
        _writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private static Column ColumnOf(string name, DataType type) =>
        type switch
        {
            DataType.Bool => Of(new DataField<bool?>(name), (value, _) => value.IsTrue),
            DataType.Int => Of(new DataField<long?>(name), (value, _) => value.Long),
            DataType.Decimal or DataType.Float or DataType.Duration => Of(new DataField<double?>(name), (value, _) =>
                ModelInput.AsNumber(value)
            ),
            DataType.Time => Of(
                new DateTimeDataField(name, DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Micros, isNullable: true),
                (value, _) => DateTime.UnixEpoch.AddTicks(value.Long * TimeSpan.TicksPerMicrosecond)
            ),
            _ => OfText(new DataField<string>(name)),
        };

    private static Column Of<T>(DataField field, Reader<T> read)
        where T : struct
    {
        List<T?> cells = [];
        return new(
            field,
            (value, heap) => cells.Add(value.IsNull ? null : read(value, heap)),
            group => group.WriteAsync<T>(field, cells.ToArray()),
            cells.Clear
        );
    }

    private static Column OfText(DataField field)
    {
        List<string?> cells = [];
        return new(
            field,
            (value, heap) => cells.Add(value.IsNull ? null : ValueText.ToString(value, heap)),
            group => group.WriteAsync(field, cells),
            cells.Clear
        );
    }

    private void Flush()
    {
        using var group = _writer.CreateRowGroup();
        foreach (var column in _columns)
        {
            column.Write(group).GetAwaiter().GetResult();
            column.Clear();
        }

        _rows = 0;
    }

    private sealed record Column(DataField Field, Action<Value, TextHeap> Add, Func<ParquetRowGroupWriter, Task> Write, Action Clear);
}

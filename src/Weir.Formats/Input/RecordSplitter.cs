using System.Text;
using Weir.Formats.Csv;
using Weir.Formats.Json;
using Weir.Language;

namespace Weir.Formats.Input;

/// <summary>One record without its line ending. One that <paramref name="IsCut"/> was too long, and only its start is here.</summary>
internal readonly record struct RawRecord(ReadOnlyMemory<byte> Text, long Line, long Offset, bool IsCut);

/// <summary>Cuts UTF-8 text into records in bounded memory. Blank lines are passed over.</summary>
internal sealed class RecordSplitter(Stream text)
{
    private const int ReadBytes = 256 << 10;

    // Room for the longest record and its line ending, so that a longer one shows without being held.
    private const int LookAheadBytes = Limits.RecordBytes + 2;

    private readonly byte[] _buffer = new byte[LookAheadBytes + ReadBytes];
    private int _start,
        _end;
    private long _bufferOffset,
        _line = 1;
    private bool _isAll,
        _isDiscarding;
    private byte _newline;
    private int _indent;

    /// <summary>Once set, a line break inside quotes does not end a record. </summary>
    public (CsvDialect Dialect, int Columns)? Csv { get; set; }

    /// <summary>Once set, records are the objects of a JSON array, or a run of indented objects.</summary>
    public bool IsIndentedJson { get; set; }

    /// <summary>
    /// The next record, whose text is valid until the next call. Without <paramref name="mayWait"/> it gives only what
    /// has already arrived, so that a slow stream's records are not held back.
    /// </summary>
    public bool TryRead(bool mayWait, out RawRecord record)
    {
        while (!(IsIndentedJson ? TryTakeValue(out record) : TryTake(out record)))
        {
            if (_isAll || !mayWait)
                return false;
            Fill();
        }

        return true;
    }

    /// <summary>Whether the next record, as far as it has arrived, starts as a JSON object does.</summary>
    public bool IsObjectNext => _buffer.AsSpan(_start, _end - _start).StartsWith("{\""u8);

    public byte Newline => _newline;

    /// <summary>The whole lines that come next, as far as they have arrived.</summary>
    public ReadOnlySpan<byte> Head(bool waitsForMore)
    {
        while (waitsForMore && !_isAll && _end - _start < ReadBytes)
            Fill();
        var head = _buffer.AsSpan(_start.._end);
        return _isAll ? head : head[..(head.LastIndexOf(_newline) + 1)];
    }

    public void Skip(int bytes) => (_line, _start) = (_line + _buffer.AsSpan(_start, bytes).Count(_newline), _start + bytes);

    /// <summary>Puts back the record that was just read.</summary>
    public void Unread(RawRecord record) => (_start, _line, _isDiscarding) = ((int)(record.Offset - _bufferOffset), record.Line, false);

    private bool TryTake(out RawRecord record)
    {
        record = default;
        while (_start < _end && (_newline != 0 || TryFindNewline()))
        {
            var data = _buffer.AsSpan(_start, Math.Min(_end - _start, LookAheadBytes));
            bool seesEnough = _isAll || data.Length == LookAheadBytes;
            int end = data.IndexOf(_newline);
            if (end < 0 && !seesEnough)
                return false;
            bool isEnded = end >= 0,
                wasDiscarding = _isDiscarding;
            if (!isEnded)
                end = data.Length;
            int lines = isEnded ? 1 : 0;
            if (Csv.HasValue && isEnded && !wasDiscarding)
            {
                var (dialect, columns) = Csv.GetValueOrDefault();
                int lineEnd = end;
                end = CsvSyntax.FindEnd(data, lineEnd, _newline, dialect, columns, seesEnough);
                if (end < 0)
                    return false;
                if (end == LookAheadBytes)
                    end = lineEnd;
                if (end > lineEnd)
                    lines += data[lineEnd..end].Count(_newline);
            }

            int length = data[..end].TrimEnd((byte)'\r').Length;
            record = new(
                _buffer.AsMemory(_start, Math.Min(length, Limits.RecordBytes)),
                _line,
                _bufferOffset + _start,
                IsCut: length > Limits.RecordBytes
            );
            _isDiscarding = !isEnded;
            _start += Math.Min(end + 1, data.Length);
            _line += lines;
            if (!wasDiscarding && !IsBlank(data[..length]))
                return true;
        }

        return false;
    }

    private bool TryTakeValue(out RawRecord record)
    {
        record = default;
        for (; _start < _end && JsonExtent.Between.Contains(_buffer[_start]); _start++)
            (_line, _indent) = _buffer[_start] == '\n' ? (_line + 1, 0) : (_line, _indent + 1);
        var data = _buffer.AsSpan(_start, Math.Min(_end - _start, LookAheadBytes));
        int length = JsonExtent.LengthOf(data, _indent);
        if (length > Limits.RecordBytes || length < 0 && data.Length > Limits.RecordBytes)
            throw new IOException($"the JSON value at line {_line} is longer than {Limits.RecordBytes >> 20} MiB, or is never closed");
        if (data.IsEmpty || length < 0 && !_isAll)
            return false;
        data = length < 0 ? data : data[..length];
        record = new(_buffer.AsMemory(_start, data.Length), _line, _bufferOffset + _start, IsCut: false);
        (_start, _line) = (_start + data.Length, _line + data.Count((byte)'\n'));
        // An output that passes the record on has one on each line.
        data.Replace((byte)'\n', (byte)' ');
        data.Replace((byte)'\r', (byte)' ');
        return true;
    }

    // 0x1A is the end-of-file mark that DOS programs write.
    private static bool IsBlank(ReadOnlySpan<byte> line) => line is not [> (byte)' ', ..] && line[Ascii.Trim(line)] is [] or [0x1A];

    /// <summary>Lines end in a line feed unless, as from old Macs, carriage returns far outnumber those.</summary>
    private bool TryFindNewline()
    {
        const int ReturnsPerFeed = 4;
        var data = _buffer.AsSpan(_start, _end - _start);
        if (!data.Contains((byte)'\n') && !_isAll && data.Length < LookAheadBytes)
            return false;
        _newline = data.Count((byte)'\r') > ReturnsPerFeed * data.Count((byte)'\n') ? (byte)'\r' : (byte)'\n';
        return true;
    }

    private void Fill()
    {
        _buffer.AsSpan(_start, _end - _start).CopyTo(_buffer);
        (_bufferOffset, _end, _start) = (_bufferOffset + _start, _end - _start, 0);
        int read = text.Read(_buffer, _end, ReadBytes);
        _end += read;
        _isAll = read == 0;
    }
}

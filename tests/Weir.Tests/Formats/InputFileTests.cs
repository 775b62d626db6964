using System.IO.Compression;
using System.Text;
using Weir.Engine.Records;
using Weir.Formats.Input;
using Weir.Language.Values;

namespace Weir.Tests.Formats;

public class InputFileTests
{
    private const string Pack = "{name: t, events: {e: {key: user, fields: {user: text, note: 'text?'}}}}";
    private const string Csv = "user,note\nZoë,hi\nb,\n",
        Json = "{\"user\":\"Zoë\",\"note\":\"hi\"}\n{\"user\":\"b\"}\n";

    [Theory]
    [InlineData("user,note\r\nZoë,hi\r\nb,", 2)]
    [InlineData("user,note\rZoë,hi\rb,\r", 2)]
    [InlineData("user,note\r\r\nZoë,hi\r\r\nb,\r\r\n", 2)]
    [InlineData("\n\nNOTE; User \nhi;Zoë\n;b\n;\n\u001a", 4)]
    [InlineData("sep=|\nuser|note\nZoë|hi\nb|\n", 3)]
    [InlineData("\"user\"\t\"a, b, c\"\tnote\n\" Zoë \"\t\t \"hi\" \nb\t\t\"\"\n", 2)]
    [InlineData("user,note,,\nZoë,hi,,\nb,\n", 2)]
    [InlineData("{\"user\":\"Zoë\",\r\"note\":\"hi\"}\n{\"user\":\"b\"}", 1)]
    [InlineData("\n" + Json + " \n", 2)]
    [InlineData("[{\"user\":\"Zoë\",\"note\":\"hi\",\"x\":[\"]}\\\"\"]},\r\n{\"user\":\n\"b\"}]", 1)]
    public void Layouts_give_the_same_events(string text, int firstLine) =>
        Assert.Equal([$"{firstLine}: Zoë|hi", $"{firstLine + 1}: b|null"], Read(Encoding.UTF8.GetBytes(text)));

    [Fact]
    public void In_indented_JSON_an_object_that_is_never_closed_costs_only_itself()
    {
        const string Text =
            "{\n  \"user\": \"a\",\n  \"x\": [\n    {\"user\": \"inner\"}\n  ]\n}\n{\n  \"user\": \"broken\n{\n  \"user\": \"b\"\n}\n{\n";
        const string Broken = "the record is not valid JSON: it ends too early";
        Assert.Equal(["1: a|null", $"7: {Broken}", "9: b|null", $"12: {Broken}"], Read(new Trickle(Encoding.UTF8.GetBytes(Text))));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    public void Encodings_and_gzip_give_the_same_events(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        foreach (string text in new[] { Csv, Json })
        {
            byte[] bytes = [.. marked ? encoding.Preamble : [], .. encoding.GetBytes(text)];
            Assert.Equal(Read(Encoding.UTF8.GetBytes(text)), Read(bytes));
            Assert.Equal(Read(Encoding.UTF8.GetBytes(text)), Read([.. Gzip(bytes[..10]), .. Gzip(bytes[10..])]));
        }
    }

    [Theory]
    [InlineData("ser\":\"cut\"}")]
    [InlineData("{")]
    public void A_damaged_first_line_of_JSON_costs_only_itself(string line) =>
        Assert.Equal(["2: Zoë|hi", "3: b|null"], Read(Encoding.UTF8.GetBytes($"{line}\n{Json}"), trickle: false).Skip(1));

    [Fact]
    public void Quotes_hold_separators_quotes_and_line_breaks() =>
        Assert.Equal(["2: a|x,\"y\"\r\nz", "4: b|5\" nail"], Read("user,note\r\na,\"x,\"\"y\"\"\r\nz\"\r\nb,5\" nail\r\n"u8.ToArray()));

    [Fact]
    public void A_broken_row_costs_only_itself() =>
        Assert.Equal(
            [
                "2: a quote in column 2 is never closed",
                "3: b|ok",
                "4: c|ok",
                "5: the row has 3 columns, and the header has 2",
                "6: the row has 1 column, and the header has 2",
                "7: field `user` is not valid UTF-8; save the data as UTF-8",
                "8: a quote in column 1 is never closed",
                "9: g|ok",
            ],
            Read([.. "user,note\na,\"open\nb,ok\nc,\"ok\"\nd,1,5\ne\n"u8, 0xE9, .. ",x\n\"f,x\ng,ok"u8])
        );

    [Theory]
    [InlineData(Csv, "a,", "")]
    [InlineData(Json, "{\"user\":\"a\",\"note\":\"", "\"}")]
    public void A_record_may_be_a_mebibyte_and_no_more(string start, string before, string after)
    {
        string Line(int bytes) => before + new string('x', bytes - before.Length - after.Length) + after + "\r\n";
        var entries = Read(Encoding.UTF8.GetBytes(start + Line(1 << 20) + Line((1 << 20) + 1) + Line(5 << 20) + Line(30)), trickle: false);
        Assert.Equal(["a|xxxxxx", "the reco", "the reco", "a|xxxxxx"], entries.Skip(2).Select(entry => entry.Substring(3, 8)));
        Assert.StartsWith(start == Csv ? "7" : "6", entries[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "usr,note\n",
        "in.txt has no column `user`; its columns are `usr` and `note`. To read a field from another column, add --map user=usr"
    )]
    [InlineData("user,user\n", "in.txt has more than one column that could be `user` (columns 1 and 2); rename one")]
    [InlineData("PK\u0003\u0004", "cannot read in.txt: it is not an Excel workbook")]
    public void A_file_that_the_pack_cannot_read_gives_one_message(string text, string message) =>
        Assert.StartsWith(
            message,
            Assert.Throws<InputException>(() => Read(Encoding.UTF8.GetBytes(text))).Message,
            StringComparison.Ordinal
        );

    internal static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    /// <summary>Each record's line, and its values or its error. A stream that gives a byte at a time must give the same.</summary>
    private static List<string> Read(byte[] bytes, bool trickle = true)
    {
        var entries = Read(new MemoryStream(bytes));
        if (trickle)
            Assert.Equal(entries, Read(new Trickle(bytes)));
        return entries;
    }

    private static List<string> Read(Stream stream)
    {
        using var file = InputFile.Open(0, new("in.txt", () => stream, IsFile: false), new(Packs.Load(Pack), null));
        var (batch, heap, entries) = (new RecordBatch(), new TextHeap(), new List<string>());
        while (file.TryRead(batch))
        {
            file.Parse(batch);
            for (var rest = batch.Entries.Written; InputEntry.TryTake(ref rest, out var entry);)
            {
                var (origin, _, said) = entry.Describe();
                var fields = new ByteReader(entry.Event.IsEmpty ? default : new EventRecord(entry.Event).Fields);
                while (!fields.AtEnd)
                    said += (fields.Position == 0 ? "" : "|") + ValueText.ToString(ValueCodec.Read(ref fields, heap), heap);
                entries.Add($"{origin.Line}: {said}");
            }
        }

        return entries;
    }

    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 1));
    }
}

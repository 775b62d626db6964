using System.Text;
using System.Text.Unicode;
using Weir.Formats.Input;
using Weir.Language.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Server;

namespace Weir.Web.Lists;

/// <summary>The rows of a file that is being imported into a list: an entry on each, and for a table its value.</summary>
internal sealed record ListFile(List<List<string>> Rows, bool SeemsToHaveHeader)
{
    private static readonly string[] Headers = ["ENTRY", "KEY", "NAME", "ID", "VALUE"];

    public static ListFile Read(string name, Stream stream, PackList list, Pack pack)
    {
        using var bytes = new MemoryStream();
        try
        {
            using var text = TextDecoder.Open(name, new PeekedStream(stream, TextDecoder.MarkBytes)).Item1;
            text.CopyTo(bytes);
        }
        catch (InputException error)
        {
            throw ApiException.BadRequest(error.Message);
        }

        if (!Utf8.IsValid(bytes.ToArray()))
            throw ApiException.BadRequest("the file is not UTF-8 or UTF-16 text; save it as CSV UTF-8");
        var lines = Encoding
            .UTF8.GetString(bytes.ToArray())
            .ReplaceLineEndings("\n")
            .Split('\n')
            .Index()
            .Where(line => line.Item.Trim(" \t;,".ToCharArray()) != "")
            .ToList();
        if (lines.Count is 0 or > ServerLimits.ListEditsPerRequest + 1)
            throw ApiException.BadRequest($"a file has from 1 to {ServerLimits.ListEditsPerRequest:N0} entries");
        char separator = ListReader.Separators.FirstOrDefault(lines[0].Item.Contains, ',');
        int columns = list.ValueType is null ? 1 : 2;
        var rows = lines.ConvertAll(line =>
            ListReader.Split(line.Item, separator, quotes: true).ConvertAll(Unguard) is var cells
            && cells.FindLastIndex(cell => cell != "") == columns - 1
                ? cells[..columns]
                : throw ApiException.BadRequest(
                    $"line {line.Index + 1} has {Wording.Count(cells.Count, "column")}, and `{list.Name}` takes {(columns == 1 ? "one entry" : "an entry and its value")} on each"
                )
        );
        return new(
            rows,
            Headers
                .Concat(pack.Types.SelectMany(type => type.Fields).Select(field => field.Name))
                .Append(list.Name)
                .Select(FieldSource.Loose)
                .Contains(FieldSource.Loose(rows[0][0]))
        );
    }

    // An export puts an apostrophe before what a spreadsheet would run, as with a phone number's plus sign.
    private static string Unguard(string cell) => cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell;
}

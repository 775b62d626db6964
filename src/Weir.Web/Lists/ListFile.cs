using Weir.Formats.Input;
using Weir.Formats.Tables;
using Weir.Language.Diagnostics;
using Weir.Language.Packs;
using Weir.Server;

namespace Weir.Web.Lists;

/// <summary>The rows of a file that is being imported into a list: an entry on each, and for a table its value.</summary>
internal sealed record ListFile(List<List<string>> Rows, bool SeemsToHaveHeader)
{
    private static readonly string[] Headers = ["ENTRY", "KEY", "NAME", "ID", "VALUE"];

    public static ListFile Read(string name, byte[] bytes, PackList list, Pack pack)
    {
        List<(long Line, string[] Cells)> lines;
        try
        {
            lines = ListTable.Read(InputSource.Of(name, bytes), ServerLimits.ListEditsPerRequest + 2);
        }
        catch (InputException error)
        {
            throw ApiException.BadRequest(error.Message);
        }
        if (lines.Count is 0 or > ServerLimits.ListEditsPerRequest + 1)
            throw ApiException.BadRequest($"a file has from 1 to {ServerLimits.ListEditsPerRequest:N0} entries");
        int columns = list.ValueType is null ? 1 : 2;
        var rows = lines.ConvertAll(line =>
            line.Cells.Length == columns
                ? line.Cells.ToList()
                : throw ApiException.BadRequest(
                    $"line {line.Line} has {Wording.Count(line.Cells.Length, "column")}, and `{list.Name}` takes {(columns == 1 ? "one entry" : "an entry and its value")} on each"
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
}

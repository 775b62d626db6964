using System.Buffers.Text;
using Weir.Formats.Csv;
using Weir.Formats.Json;
using Weir.Language.Values;
using Weir.Storage.Documents;

namespace Weir.Server.Api;

/// <summary>How the documents of one report, output or view are found and shown. An output's are wrapped, with their ids.</summary>
internal sealed record DocumentSource(IReadOnlyList<string> Columns, Func<DocumentQuery, Task<DocumentPage>> Search)
{
    public bool IsWrapped { get; init; }

    /// <summary>Documents have members beyond the columns, so CSV has one more with the whole of each.</summary>
    public bool IsOpenEnded { get; init; }
}

/// <summary>Writes documents as a page of JSON, or as CSV.</summary>
internal static class DocumentAnswers
{
    public static async Task WriteJson(HttpResponse response, DocumentSource source, DocumentQuery query)
    {
        var (page, text) = (await source.Search(query), new ByteBuffer());
        text.Append("{\"rows\":["u8);
        foreach (var (index, found) in page.Documents.Index())
        {
            text.Append(index == 0 ? [] : ","u8);
            if (source.IsWrapped)
            {
                text.Append(JsonText.Quote(found.Id, "{\"id\":", $",\"time\":\"{IsoTime.ToString(found.Time)}\""));
                text.Append(JsonText.Quote(found.Key, ",\"key\":", ",\"document\":"));
            }

            text.Append(found.Json);
            text.Append(source.IsWrapped ? "}"u8 : []);
        }

        text.AppendUtf8(page.Next is { } next ? $"],\"next\":\"{Base64Url.EncodeToString(next)}\"}}" : "]}");
        (response.ContentType, response.ContentLength) = (EventHandling.OneEvent, text.Length);
        await response.Body.WriteAsync(text.WrittenMemory);
    }

    /// <summary>Follows the pages to their end, or until <paramref name="most"/> rows are written.</summary>
    public static async Task WriteCsv(HttpResponse response, DocumentSource source, DocumentQuery query, int? most)
    {
        var text = new ByteBuffer();
        string[] wrapper = source.IsWrapped ? ["document.id", "document.time", "document.key"] : [];
        foreach (string column in wrapper.Concat(source.Columns).Concat(source.IsOpenEnded ? ["document"] : []))
            CsvCells.AppendText(text, column);
        CsvCells.EndRow(text);
        for (long left = most ?? long.MaxValue; ;)
        {
            var page = await source.Search(query with { Limit = (int)Math.Min(left, ServerLimits.PageRows) });
            page.Documents.ForEach(found => AppendRow(text, source, found));
            if (!response.HasStarted)
            {
                (response.ContentType, response.Headers.ContentDisposition) = (
                    "text/csv; charset=utf-8",
                    $"attachment; filename=\"{query.Name}.csv\""
                );
            }

            await response.Body.WriteAsync(text.WrittenMemory, response.HttpContext.RequestAborted);
            text.Clear();
            query = query with { After = page.Next };
            if (page.Next is null || (left -= page.Documents.Count) == 0)
                return;
        }
    }

    private static void AppendRow(ByteBuffer text, DocumentSource source, FoundDocument found)
    {
        using var document = JsonMembers.Parse(found.Json);
        foreach (string cell in source.IsWrapped ? new[] { found.Id, IsoTime.ToString(found.Time), found.Key } : [])
            CsvCells.AppendText(text, cell);
        foreach (string column in source.Columns)
            CsvCells.AppendJson(text, JsonMembers.Find(document.RootElement, column));
        if (source.IsOpenEnded)
            CsvCells.AppendJson(text, document.RootElement);
        CsvCells.EndRow(text);
    }
}

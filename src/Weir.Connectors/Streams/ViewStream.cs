using Weir.Engine.Records;
using Weir.Language.Results;
using Weir.Language.Values;
using Weir.Storage.Documents;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Records;

namespace Weir.Connectors.Streams;

/// <summary>
/// The current document of each key that a decision names. Time alone changes documents too, so the whole view is swept at first,
/// after a change of pack, and at each hour of its clock.
/// </summary>
internal sealed class ViewStream : SinkStream
{
    private const int SweepPageDocuments = 1000;

    // A replayed backlog passes many hours in a second, and must not be swept for each.
    private const int RestPerSweep = 10;

    private readonly View _view;
    private (string Mark, byte[]? After, long Started)? _sweep;
    private long _restUntil;

    public ViewStream(View view)
        : base(view.Name, StreamKind.Views) => (_view, Columns) = (view, [.. view.Document.TypedColumns]);

    public override async Task<StreamPage> Read(Node node, SinkCursor cursor, int most)
    {
        // The first sweep covers all that the log has so far.
        if (cursor is { After: 0, Swept: null })
            cursor = cursor with { After = await node.Sequencer.Run(ledger => EndOf(Kind, ledger)) };
        var (page, reader) = (new StreamPage(cursor, most), new ViewReader(node.Sequencer));
        var keys = DecisionStream
            .Next(node.Stores.Log, page)
            .Select(found => KeyIn(new(found.Decision), node.Active))
            .OfType<string>()
            .Distinct();
        var found = await reader.FindMany(Name, keys);

        if (_sweep is null && Environment.TickCount64 >= _restUntil)
        {
            string mark = await node.Sequencer.Run(MarkOf);
            (_sweep, _restUntil) = (mark == cursor.Swept ? null : (mark, null, Environment.TickCount64), Environment.TickCount64 + 1000);
        }
        if (_sweep is var (sweepMark, after, started))
        {
            var swept = await reader.Search(new(Name, long.MinValue, long.MaxValue, [], IsDescending: false, SweepPageDocuments, after));
            found.AddRange(swept.Documents);
            _sweep = swept.Next is null ? null : (sweepMark, swept.Next, started);
            page.IsAll &= _sweep is null;
            if (_sweep is null)
            {
                (page.Cursor, _restUntil) = (
                    page.Cursor with
                    {
                        Swept = sweepMark,
                    },
                    Environment.TickCount64 + RestPerSweep * (Environment.TickCount64 - started)
                );
            }
        }
        page.Documents.AddRange(
            found.Select(document => new SinkDocument(page.Cursor.After, document.Key, document.Key, document.Time, document.Json))
        );
        return page;
    }

    private string MarkOf(Ledger ledger)
    {
        long now = ledger.Engine.Results.IdleClock;
        if (_view.Live.Length == 0 || !Micros.IsTime(now))
            return $"{ledger.Active.Version.Number}";
        long midnight = ledger.Engine.State.Calendar.PeriodOf(CalendarUnit.Day, now).Start;
        return $"{ledger.Active.Version.Number} {IsoTime.ToString(now - (now - midnight) % Micros.Hour)}";
    }

    /// <summary>An event of any type with the key may have changed a feature that the view reads.</summary>
    private string? KeyIn(DecisionRecord decision, ActivePack active)
    {
        var (shape, heap) = (active.Shapes[decision.Shape], new TextHeap());
        var fields = new ByteReader(decision.Fields);
        foreach (var field in shape.Fields)
        {
            if (ValueCodec.Read(ref fields, heap) is var value && field.Name == _view.Per)
                return value.IsNull ? null : ValueText.ToString(value, heap);
        }
        if (shape.Features.All(feature => feature.Name != _view.Per))
            return null;
        var unpacked = new Decision(decision, shape);
        return unpacked.Features[_view.Per] is { IsNull: false } key ? ValueText.ToString(key, unpacked.Text) : null;
    }
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Weir.Formats.Input;

namespace Weir.Cli.Starting;

/// <summary>Writes a first pack and its tests for a file's columns.</summary>
internal sealed class StarterPack(string name, FileProfile file, ColumnRoles roles)
{
    public const string LabelField = "is_fraud";
    private const int MostInAnHour = 5,
        LeastHistory = 5;
    private static readonly JsonSerializerOptions Json = new()
    {
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly StringBuilder _text = new();

    /// <summary>Without a customer, each event stands alone.</summary>
    public ColumnProfile Key { get; } =
        roles.Customer
        ?? roles.EventId
        ?? file.Columns.Where(column => !column.Name.Contains('{', StringComparison.Ordinal)).MaxBy(column => column.Filled)
        ?? throw new InputException("the file has no column that a pack could read");

    private bool HasTime => roles.Time.Length > 0;

    /// <summary>With dates alone, all of a day is one moment.</summary>
    private (string Span, string Words) Burst =>
        roles.Time.All(part => part.Pattern is "yyyy-MM-dd" or "yyyy" or "MM" or "dd") ? ("1d", "a day") : ("1h", "an hour");
    private string MostParam => $"most_in_{Burst.Words.Replace(' ', '_')}";
    private bool HasHistory => roles.Customer is not null;

    private (string Field, ColumnProfile Column)? Habit =>
        roles.Place is { } place ? ("place", place)
        : roles.Merchant is { } merchant ? ("merchant", merchant)
        : null;

    public string Pack()
    {
        Line(
            $"# yaml-language-server: $schema={PackSchema.FileName}",
            "# A first pack, made from a file's columns. Change what was guessed wrongly, and run `weir check` and `weir test` on this folder.",
            $"name: {name}"
        );
        Line("# timezone: Europe/Berlin   # of times without a zone, and of calendar days; UTC unless you say", "");
        Params();
        Events();
        Features();
        Rules();
        Line("", "decision:", "  flag: 40    # the rules' scores are added up", "  block: 90");
        if (HasTime)
        {
            Line("", "reports:", "  daily:", "    every: 1d", "    fields:", "      outcomes: count_by(decision.outcome)");
            LineIf(roles.Amount is not null, "      total: sum(amount)");
            Line("", "dashboards:", "  Daily:", "    Outcomes: {report: daily, value: outcomes}");
        }
        return Take();
    }

    public string Tests()
    {
        Line(
            "# `weir test` sends these records to the real engine, and compares what it gives.",
            "tests:",
            "  an ordinary event is allowed:",
            "    events:"
        );
        Send("1", minute: 0, amount: 20, "        expect: {outcome: ALLOW, fires: []}");
        if (HasHistory && HasTime)
        {
            Line("", $"  many events in {Burst.Words} are flagged:", "    events:");
            Send("{n}", minute: 0, amount: 20, $"        times: {MostInAnHour + 1}", "        expect: {outcome: FLAG, fires: velocity}");
        }
        if (HasHistory && roles.Amount is not null)
        {
            Line("", "  an amount far above the usual is flagged:", "    events:");
            Send("{n}", minute: 0, amount: 20, $"        times: {LeastHistory}");
            Send("large", minute: 120, amount: 900, "        expect: {fires: amount_spike}");
        }
        return Take();
    }

    private static string Quote(string text) => JsonSerializer.Serialize(text, Json);

    private void Params()
    {
        Line("params:   # try another value with --set NAME=VALUE");
        LineIf(HasHistory && HasTime, $"  {MostParam}: {MostInAnHour}");
        LineIf(HasHistory && roles.Amount is not null, "  spike_factor: 5", $"  least_history: {LeastHistory}");
        LineIf(!HasHistory && roles.Amount is not null, "  large_amount: 1000");
        Line("", "lists:", "  blocked: []   # or a file, such as lists/blocked.csv", "");
    }

    private void Events()
    {
        Line("events:", "  transaction:");
        Line(
            roles.EventId is null
                ? "    # No column identifies a row, so Weir numbers them. With `id`, one that is sent twice counts once."
                : "    id: id"
        );
        LineIf(HasTime, "    time: at");
        Line("    key: customer", "    fields:");
        Field("id", "text", roles.EventId);
        if (HasTime)
        {
            string from = roles.Time is [var only]
                ? only.Column.Name
                : string.Concat(roles.Time.Select(part => $"{part.Before}{{{part.Column.Name}}}"));
            Line(
                $"      at: {{type: time, from: {Quote(from)}{(roles.Time.All(part => part.Column.Filled >= file.Rows - 1) ? "" : ", optional: true")}}}"
            );
        }
        Line(
            $"      customer: {{type: text, from: {Quote(Key.Name)}}}{(Regex.IsMatch(Key.Words, " (cc|card|pan) ") ? "   # add `masked: true` to keep card numbers out of all that is stored" : "")}"
        );
        Field("amount", "decimal", roles.Amount);
        Field("latitude", "float", roles.Position?.Latitude);
        Field("longitude", "float", roles.Position?.Longitude);
        Field("place", "text", roles.Place);
        Field("merchant", "text", roles.Merchant);
        Field("device", "text", roles.Device);
        if (roles.Label is { } label)
        {
            Line(
                $"      {LabelField}: {{type: text, from: {Quote(label.Name)}, optional: true}}   # for `weir backtest`; no rule may read it"
            );
        }

        LineIf(roles.Others.Count > 0, "      # The file's other columns. Take the # away to use one.");
        foreach (var column in roles.Others)
        {
            string field = Regex.Replace(column.Words.Trim().Replace(' ', '_'), "[^a-z0-9_]", "") is [>= 'a' and <= 'z', ..] word
                ? word
                : $"column_{file.Columns.IndexOf(column) + 1}";
            bool isCode =
                column.IsWhole
                && (column.Example!.Length > 15 || Regex.IsMatch(column.Words, " (id|num|number|no|zip|code|phone|card|mcc) "));
            Field(
                $"# {field}",
                column.IsDate ? "time"
                    : !column.IsNumber || isCode ? "text"
                    : column.IsWhole ? "int"
                    : "decimal",
                column
            );
        }
    }

    private void Field(string field, string type, ColumnProfile? column) =>
        LineIf(
            column is not null,
            $"      {field}: {{type: {type}, from: {Quote(column?.Name ?? "")}{(column?.IsComplete(file.Rows, type == "text") == false ? ", optional: true" : "")}}}"
        );

    private void Features()
    {
        if (!HasHistory)
            return;
        Line("", "features:   # `prior` leaves out the event that is being decided", "  earlier: prior count() per customer");
        LineIf(HasTime, $"  events_{Burst.Span}: count() per customer over {Burst.Span}");
        LineIf(HasTime && roles.Amount is not null, "  spent_24h: sum(amount) per customer over 24h");
        LineIf(roles.Amount is not null, "  usual_amount: prior avg(abs(amount)) per customer over last 50");
        LineIf(Habit is not null, $"  known_{Habit?.Field}: prior seen({Habit?.Field}) per customer");
        LineIf(roles.Device is not null && HasTime, "  device_customers: distinct(customer) per device over 7d");
        LineIf(
            roles.Position is not null && HasTime,
            "  last_latitude: prior last(latitude) per customer over 1h",
            "  last_longitude: prior last(longitude) per customer over 1h",
            "  km_moved: km(latitude, longitude, last_latitude, last_longitude)"
        );
    }

    private void Rules()
    {
        void Rule(bool applies, string rule, string when, string effect, string reason) =>
            LineIf(applies, $"  {rule}:", $"    when: {when}", $"    {effect}", $"    reason: \"{reason}\"");
        bool hasAmounts = HasHistory && roles.Amount is not null;
        Line("", "rules:");
        Rule(true, "block_list", "customer in @blocked", "outcome: BLOCK", "the customer is on the block list");
        Rule(
            HasHistory && HasTime,
            "velocity",
            $"events_{Burst.Span} > {MostParam}",
            "score: 40",
            $"{{events_{Burst.Span}}} events in {Burst.Words}"
        );
        Rule(
            hasAmounts,
            "amount_spike",
            "earlier >= least_history and amount > spike_factor * usual_amount",
            "score: 50",
            "{amount} against the usual {round(usual_amount, 2)}"
        );
        Rule(
            hasAmounts && Habit is not null,
            $"new_{Habit?.Field}",
            $"earlier >= least_history and {Habit?.Field} is not null and not known_{Habit?.Field} and amount > 2 * usual_amount",
            "score: 40",
            $"a large amount, and the first time at {{{Habit?.Field}}}"
        );
        Rule(!HasHistory && roles.Amount is not null, "large", "amount > large_amount", "score: 40", "{amount} is above {large_amount}");
        Rule(
            HasHistory && HasTime && roles.Device is not null,
            "shared_device",
            "device_customers > 3",
            "score: 40",
            "{device_customers} customers on the device in a week"
        );
        Rule(
            HasHistory && HasTime && roles.Position is not null,
            "far_away",
            "km_moved > 900",
            "score: 50",
            "{round(km_moved)} km within an hour"
        );
    }

    private void Send(string id, int minute, int amount, params string[] more)
    {
        var time = new DateTime(2026, 3, 1, 12, 0, 0).AddMinutes(minute);
        (ColumnProfile? Column, string Value)[] cells =
        [
            (roles.EventId, $"t{id}"),
            .. roles.Time.Select(part => ((ColumnProfile?)part.Column, time.ToString(part.Pattern, CultureInfo.InvariantCulture))),
            (roles.Amount, $"{amount}"),
            (Key, "c1"),
            (roles.Position?.Latitude, "48.1"),
            (roles.Position?.Longitude, "11.6"),
            (roles.Place, "Munich"),
            (roles.Merchant, "Bakery"),
            (roles.Device, "d1"),
        ];
        Line([
            $"      - send: {{{string.Join(", ", cells.Where(cell => cell.Column is not null).DistinctBy(cell => cell.Column).Select(cell => $"{Quote(cell.Column!.Name)}: {Quote(cell.Value)}"))}}}",
            .. more,
        ]);
    }

    private void Line(params string[] lines) => _text.AppendJoin('\n', lines).Append('\n');

    private void LineIf(bool applies, params string[] lines) => _ = applies ? _text.AppendJoin('\n', lines).Append('\n') : null;

    private string Take()
    {
        string text = _text.ToString();
        _text.Clear();
        return text;
    }
}

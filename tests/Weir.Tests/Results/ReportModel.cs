using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Weir.Tests.Results;

internal sealed record Payment(long Second, string User, string? Device, decimal? Amount);

/// <summary>Reports worked out the plain way: a row keeps its events, and goes over them all each time that it is emitted.</summary>
internal static class ReportModel
{
    public const string Fields = """
        {n: count(), priced: count(amount), total: sum(amount), low: min(amount), high: max(amount), devices: distinct(device),
              mean: "round(avg(amount), 4)", spread: "round(stddev(amount), 4)", median: "percentile(amount, 0.5)",
              opening: first(amount), closing: last(device), large: count() where amount > 50, amounts: collect(amount),
              by_device: count_by(device), spent_on: "sum_by(device, amount)"}
        """;

    /// <summary>Every emission of every row, and how many events were too late for a window.</summary>
    public static (List<string> Rows, int Late) Windows(
        List<Payment> events,
        Func<long, IEnumerable<(long Start, long End)>> windowsOf,
        int grace,
        int lateness
    )
    {
        Dictionary<(long Start, long End, string User), (List<Payment> Events, List<string> Emitted)> rows = [];
        var (clock, late) = (long.MinValue / 2, 0);
        void Emit(Func<long, bool> isClosed, Payment? changed)
        {
            foreach (var ((start, end, _), (held, emitted)) in rows)
            {
                if (isClosed(end) && (emitted.Count == 0 || ReferenceEquals(held[^1], changed)))
                    emitted.Add($"{Row(start, end, held)} revision {emitted.Count}");
            }
        }
        foreach (var (index, payment) in events.Index())
        {
            long before = clock;
            if (index >= 4)
                clock = Math.Max(clock, events[(index - 4)..(index + 1)].Select(other => other.Second).Order().ElementAt(2));
            var missed = windowsOf(payment.Second).ToLookup(window => payment.Second < clock - lateness && window.End + grace <= before);
            late += missed[true].Any() ? 1 : 0;
            foreach (var (start, end) in missed[false])
            {
                rows.TryAdd((start, end, payment.User), ([], []));
                rows[(start, end, payment.User)].Events.Add(payment);
            }
            Emit(end => end + grace <= clock, payment);
        }
        Emit(_ => true, null);
        return ([.. rows.Values.SelectMany(row => row.Emitted).Order()], late);
    }

    /// <summary>The sessions of events that are all on time.</summary>
    public static List<string> Sessions(List<Payment> events, int gap)
    {
        List<List<Payment>> sessions = [];
        foreach (var payment in events.OrderBy(payment => payment.User).ThenBy(payment => payment.Second))
        {
            if (sessions is not [.., [.., var last]] || last.User != payment.User || payment.Second - last.Second > gap)
                sessions.Add([]);
            sessions[^1].Add(payment);
        }
        return [.. sessions.Select(held => Row(held[0].Second, held[^1].Second + gap, held)).Order()];
    }

    /// <summary>An emitted row, in the form that the model gives.</summary>
    public static string Show(JsonNode row) =>
        string.Join(' ', row.AsObject().Where(member => member.Key != "revision").Select(member => Spell(member.Value)));

    private static string Row(long start, long end, List<Payment> events)
    {
        var ordered = events.OrderBy(payment => payment.Second).ToList();
        List<decimal> amounts = [.. ordered.Select(payment => payment.Amount).OfType<decimal>()],
            sorted = [.. amounts.Order()];
        var devices = ordered.Where(payment => payment.Device is not null).ToList();
        decimal? mean = ordered.Average(payment => payment.Amount);
        static string Map(IEnumerable<Payment> payments, Func<Payment, decimal?> value) =>
            string.Join(
                ',',
                payments.GroupBy(payment => payment.Device).Select(group => $"{group.Key}={Number(group.Sum(value))}").Order()
            );
        object?[] cells =
        [
            start,
            end,
            events[0].User,
            events.Count,
            amounts.Count,
            Number(amounts.Sum()),
            Number(ordered.Min(payment => payment.Amount)),
            Number(ordered.Max(payment => payment.Amount)),
            devices.DistinctBy(payment => payment.Device).Count(),
            Number(mean),
            Number(
                amounts.Count < 2
                    ? null
                    : (decimal)Math.Sqrt((double)amounts.Sum(amount => (amount - mean) * (amount - mean))! / (amounts.Count - 1))
            ),
            Number(sorted.Count == 0 ? null : (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2),
            Number(amounts.Count == 0 ? null : amounts[0]),
            devices.LastOrDefault()?.Device,
            amounts.Count(amount => amount > 50),
            string.Join(',', amounts.Select(amount => Number(amount))),
            Map(devices, _ => 1),
            Map(devices.Where(payment => payment.Amount is not null), payment => payment.Amount),
        ];
        return string.Join(' ', cells);
    }

    private static string Number(decimal? value) => value?.ToString("0.####", CultureInfo.InvariantCulture) ?? "";

    private static string Spell(JsonNode? value) =>
        value switch
        {
            null => "",
            JsonArray list => string.Join(',', list.Select(Spell)),
            JsonObject map => string.Join(',', map.Select(entry => $"{entry.Key}={Spell(entry.Value)}").Order()),
            _ when value.GetValueKind() == JsonValueKind.Number => Number(value.GetValue<decimal>()),
            _ => value.ToString().EndsWith('Z') ? $"{value.GetValue<DateTimeOffset>().ToUnixTimeSeconds()}" : value.ToString(),
        };
}

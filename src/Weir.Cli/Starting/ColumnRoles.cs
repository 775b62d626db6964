using System.Text.RegularExpressions;

namespace Weir.Cli.Starting;

/// <summary>One piece of an event's time: its column, how a test writes it, and what stands before it in a template.</summary>
internal sealed record TimePart(ColumnProfile Column, string Pattern, string Before = "");

/// <summary>Which of a file's columns say what, by their names first and their values second.</summary>
internal sealed class ColumnRoles
{
    private const string Id = "( id| uuid| ref| reference| number| num| no| nr| key)",
        Deal = "(transaction|trans|txn|tx|trx|order|payment|event|bet|invoice|receipt|booking|transfer|beleg)";

    private static readonly string[] DateParts = ["year", "month", "day"];
    private readonly FileProfile _file;
    private readonly List<ColumnProfile> _free;

    public ColumnRoles(FileProfile file)
    {
        (_file, _free) = (file, file.Columns.FindAll(column => column.Filled > 0 && !column.Name.Contains('{', StringComparison.Ordinal)));
        Label = Take(column => column.IsLabel, "^ (is |tx )?fraud(ulent)? $", "fraud", "chargeback|betrug", "^ (label|class|target) $");
        Time = TakeTime();
        Amount = Take(
            column => column.IsNumber,
            "^ (amount|amt) $",
            " (amount|amt|betrag|montant|importe|importo|monto|valor|bedrag|kwota|сумма) ",
            " (bet|stake|total|price|value|sum|cost|umsatz|payment|paid|debit|gross) "
        );
        EventId = Take(column => column.IsUnique && IsNearlyComplete(column), "^ id $", $"^ {Deal}{Id} $", $"^{Id} $", $" {Deal}{Id} $");
        Customer = Take(
            IsNearlyComplete,
            $"^ (customer|user|player|client|member|kunde|kunden|cliente|buyer|payer){Id}? $",
            " (username|kundennummer) | (customer|user|player|client|member|kunde|cliente).*" + Id,
            $" (account|acct|konto|cc|card|pan){Id}? $",
            " (customer|user|player|client|email|orig|sender|iban|account|name|rekening|карты) "
        )
            ?? Best(
                column => IsNearlyComplete(column) && !column.IsDate && column.Distinct > 2 && (column.IsWhole || !column.IsNumber),
                column => (!column.IsUnique, column.Distinct)
            );
        if (
            Take(column => column.IsNumber, " (merch|merchant|shop|terminal) lat(itude)? ", " lat(itude)? ") is { } latitude
            && Take(column => column.IsNumber, " (merch|merchant|shop|terminal) (long?|lng|longitude) ", " (long?|lng|longitude) ")
                is { } longitude
        )
        {
            Position = (latitude, longitude);
        }

        Place = Take(
            column => !column.IsNumber,
            " (merchant|shop|store) (city|town) ",
            " (city|town|stadt|ort|ville|ciudad) ",
            " (country|location|region|state|land) "
        );
        Merchant = Take(_ => true, $"^ (merchant|shop|store|restaurant|terminal|payee|vendor|händler)( name|{Id})? $");
        Device = Take(_ => true, $"^ device({Id}| fingerprint)? $", " device.* id ");
    }

    public ColumnProfile? Label { get; }
    public TimePart[] Time { get; }
    public ColumnProfile? Amount { get; }
    public ColumnProfile? EventId { get; }
    public ColumnProfile? Customer { get; }
    public (ColumnProfile Latitude, ColumnProfile Longitude)? Position { get; }
    public ColumnProfile? Place { get; }
    public ColumnProfile? Merchant { get; }
    public ColumnProfile? Device { get; }

    public IReadOnlyList<ColumnProfile> Others => _free;

    /// <summary>A row of totals has no id and no customer.</summary>
    private bool IsNearlyComplete(ColumnProfile column) => column.Filled >= _file.Rows - 1 - _file.Rows / 1000;

    private TimePart[] TakeTime()
    {
        static bool IsOfTheEvent(ColumnProfile column) =>
            column.IsDate
            && !Regex.IsMatch(column.Words, " (dob|birth|birthday|birthdate|expiry|expires|signup|registered|account|joined|updated) ");
        const string Timely = " (time|timestamp|datetime|date|datum|ts|at|zeit|fecha) ";
        if ((Take(column => IsOfTheEvent(column) && column.HasClock && IsNearlyComplete(column), $" {Deal} ", Timely, "")) is { } whole)
            return [new(whole, "s")];
        if (Take(IsOfTheEvent, $" {Deal} ", Timely, "") is { } date)
            return date.HasClock ? [new(date, "s")] : [new(date, "yyyy-MM-dd"), .. Clock()];
        if (DateParts.All(part => _free.Exists(column => column.IsWhole && column.Words == $" {part} ")))
        {
            return
            [
                new(Take(_ => true, "^ year $")!, "yyyy"),
                new(Take(_ => true, "^ month $")!, "MM", "-"),
                new(Take(_ => true, "^ day $")!, "dd", "-"),
                .. Clock(),
            ];
        }

        return Take(column => column.IsNumber, " (timestamp|unix|epoch) ", Timely, " dt ") is { } number ? [new(number, "s")] : [];
    }

    private TimePart[] Clock() => Take(column => column.IsClock, "") is { } clock ? [new(clock, "HH:mm:ss", " ")] : [];

    /// <summary>The first column that fits the first pattern that any fits.</summary>
    private ColumnProfile? Take(Func<ColumnProfile, bool> fits, params string[] patterns) =>
        Remove(
            patterns.SelectMany(pattern => _free.Where(column => fits(column) && Regex.IsMatch(column.Words, pattern))).FirstOrDefault()
        );

    private ColumnProfile? Best(Func<ColumnProfile, bool> fits, Func<ColumnProfile, (bool, int)> rank) =>
        Remove(_free.Where(fits).MaxBy(rank));

    private ColumnProfile? Remove(ColumnProfile? column) => column is not null && _free.Remove(column) ? column : null;
}

using System.Text.Json.Nodes;

namespace Weir.Simulation.Fintech;

/// <summary>Made-up shares, whose prices wander.</summary>
internal sealed class Market(Traffic traffic, BankTables tables)
{
    private const double LeastPrice = 50;
    private const double MostPrice = 3000;
    private const double Volatility = 0.02;
    private const int SharesIssued = 500_000_000;

    private static readonly string[] Symbols = ["ALFA", "BRVO", "CHLI", "DLTA", "ECHO", "FXTR"];

    private readonly Dictionary<string, decimal> _prices = [];
    private DateTimeOffset _nextQuote;

    private Dice Dice => traffic.Dice;

    /// <summary>Writes a quote, unless the last one is only seconds old.</summary>
    public void Quote()
    {
        if (traffic.Now < _nextQuote)
            return;
        _nextQuote = traffic.Now + Dice.Seconds(5, 15);
        string symbol = Dice.Pick(Symbols);
        if (!_prices.TryGetValue(symbol, out decimal before))
            before = Traffic.Money(Dice.Between(LeastPrice, MostPrice));
        decimal price = Traffic.Money(Math.Clamp(Dice.Around((double)before, Volatility), LeastPrice, MostPrice));
        _prices[symbol] = price;
        var columns = new JsonObject
        {
            ["symbol"] = symbol,
            ["price"] = price,
            ["change"] = price - before,
            ["change_percent"] = Math.Round(100 * (price - before) / before, 2),
            ["volume"] = Dice.Between(1_000_000, 100_000_000),
            ["market_cap"] = price * SharesIssued,
        };
        tables.Insert("market_data", traffic.NewId("q"), traffic.Now, columns);
    }
}

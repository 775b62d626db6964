using DuckDB.NET.Data;

namespace Peers;

/// <summary>The features of handbook.yaml as window functions, in the same order.</summary>
internal static class HandbookQuery
{
    private const int Day = 86_400,
        Delay = 7 * Day;

    public static void Run(string input, string output)
    {
        static string Literal(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
        int[] spans = [1, 7, 30];
        var features = spans
            .Select(days => $"count(*) OVER c{days} AS payments_{days}d, avg(TX_AMOUNT) OVER c{days} AS mean_{days}d")
            .Concat(
                spans.Select(days =>
                    $"count(*) OVER t{days} AS terminal_payments_{days}d, avg(TX_FRAUD) OVER t{days} AS terminal_risk_{days}d"
                )
            );
        var windows = spans.Select(days =>
            $"c{days} AS (PARTITION BY CUSTOMER_ID ORDER BY second RANGE {days * Day - 1} PRECEDING), "
            + $"t{days} AS (PARTITION BY TERMINAL_ID ORDER BY second RANGE BETWEEN {Delay + days * Day - 1} PRECEDING AND {Delay} PRECEDING)"
        );

        using var connection = new DuckDBConnection("Data Source=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = $"""
            COPY (
              SELECT TRANSACTION_ID, TX_DATETIME, CUSTOMER_ID, isodow(TX_DATETIME) >= 6 AS weekend, hour(TX_DATETIME) <= 6 AS night, {string.Join(
                ", ",
                features
            )}
              FROM (SELECT *, epoch(TX_DATETIME)::BIGINT AS second FROM read_csv({Literal(input)}))
              WINDOW {string.Join(", ", windows)}
              ORDER BY TX_DATETIME, TRANSACTION_ID
            ) TO {Literal(output)} (FORMAT json)
            """;
        command.ExecuteNonQuery();
    }
}

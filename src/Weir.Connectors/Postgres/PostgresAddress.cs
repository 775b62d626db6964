using System.Text.RegularExpressions;
using Npgsql;
using Weir.Language.Diagnostics;

namespace Weir.Connectors.Postgres;

internal static partial class PostgresAddress
{
    /// <summary>Takes a URL, Npgsql's <c>Host=…;</c> form or libpq's <c>host=… dbname=…</c>. <paramref name="what"/> names it in an error.</summary>
    public static NpgsqlConnectionStringBuilder Parse(string address, string what)
    {
        try
        {
            var settings = new NpgsqlConnectionStringBuilder
            {
                ApplicationName = "weir",
                GssEncryptionMode = GssEncryptionMode.Disable,
                KeepAlive = 30,
            };
            foreach (var (name, value) in PairsOf(address))
            {
                // libpq's names and values, where Npgsql spells them otherwise.
                string key = name switch
                {
                    "dbname" => "Database",
                    "user" => "Username",
                    "sslrootcert" => "Root Certificate",
                    "sslcert" => "SSL Certificate",
                    "connect_timeout" => "Timeout",
                    "target_session_attrs" => "Target Session Attributes",
                    _ => name.Replace('_', ' '),
                };
                if (!settings.ContainsKey(key))
                {
                    throw new SettingsException(
                        $"{what} has an option that Weir does not know{(name.All(c => char.IsAsciiLetter(c) || c is '_' or ' ') ? $", `{Wording.Shorten(name)}`" : "")}"
                    );
                }

                settings[key] = name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
            }
            return settings.Host is { Length: > 0 } ? settings : throw new FormatException();
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            throw new SettingsException(
                $"{what} takes a connection such as postgresql://user:password@host:5432/database or Host=host;Database=database;Username=user"
            );
        }
    }

    public static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    public static async Task<List<T>> Query<T>(
        this NpgsqlConnection connection,
        string sql,
        Func<NpgsqlDataReader, T> read,
        CancellationToken stop,
        params object[] values
    )
    {
        await using var command = new NpgsqlCommand(sql, connection);
        command.Parameters.AddRange(Array.ConvertAll(values, value => value as NpgsqlParameter ?? new NpgsqlParameter { Value = value }));
        await using var reader = await command.ExecuteReaderAsync(stop);
        List<T> rows = [];
        while (await reader.ReadAsync(stop))
            rows.Add(read(reader));
        return rows;
    }

    public static Task Execute(this NpgsqlConnection connection, string sql, CancellationToken stop, params object[] values) =>
        connection.Query(sql, _ => true, stop, values);

    private static IEnumerable<(string Name, string Value)> PairsOf(string address)
    {
        static (string, string) Pair(string text) =>
            text.Split('=', 2) is [var name, var value] ? (name, value) : throw new FormatException();
        if (address.StartsWith("postgres://", StringComparison.Ordinal) || address.StartsWith("postgresql://", StringComparison.Ordinal))
        {
            var url = new Uri(address);
            string[] login = url.UserInfo.Split(':', 2);
            (string Name, string Value)[] parts =
            [
                ("Host", url.IdnHost),
                ("Port", url.Port > 0 ? $"{url.Port}" : ""),
                ("Database", url.AbsolutePath.TrimStart('/')),
                ("Username", login[0]),
                ("Password", login.ElementAtOrDefault(1) ?? ""),
                .. url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries).Select(Pair),
            ];
            return parts.Where(part => part.Value != "").Select(part => (part.Name, Uri.UnescapeDataString(part.Value)));
        }
        if (!address.Contains(';', StringComparison.Ordinal))
        {
            return LibpqPair().Replace(address, "").Trim() != ""
                ? throw new FormatException()
                : LibpqPair()
                    .Matches(address)
                    .Select(pair => (pair.Groups["name"].Value, Escape().Replace(pair.Groups["value"].Value, "$1")));
        }

        var given = new System.Data.Common.DbConnectionStringBuilder { ConnectionString = address };
        return given.Keys.Cast<string>().Select(key => (key, (string)given[key]));
    }

    [GeneratedRegex(@"(?<name>\w+)\s*=\s*('(?<value>([^'\\]|\\.)*)'|(?<value>([^\s\\]|\\.)*))")]
    private static partial Regex LibpqPair();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}

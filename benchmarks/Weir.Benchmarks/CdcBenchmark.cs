using System.Collections.Concurrent;
using System.Diagnostics;
using Npgsql;

namespace Weir.Benchmarks;

/// <summary>The time from a row's commit to its stored decision, beside the time until <c>pg_recvlogical</c> has merely printed it.</summary>
internal static class CdcBenchmark
{
    private const int Probes = 2000;

    /// <summary>It takes an empty database from libpq's variables, as <c>pg_virtualenv</c> sets them.</summary>
    public static async Task Latency(string folder)
    {
        static string Variable(string name) =>
            Environment.GetEnvironmentVariable(name)
            ?? throw new InvalidOperationException("run it as: pg_virtualenv -o wal_level=logical -o fsync=on benchmarks/run.sh cdc");
        string address =
            $"Host=127.0.0.1;Port={Variable("PGPORT")};Database={Variable("PGDATABASE")};Username={Variable("PGUSER")};GSS Encryption Mode=Disable";
        Programs.Time(Programs.Weir, "simulate", "fintech", "--count", "0", "--postgres", address);
        using var weir = new WeirServer(Path.Combine(folder, "weir"), "fintech", "--cdc", address);
        Programs.Time("pg_recvlogical", "-d", Variable("PGDATABASE"), "-S", "peer", "--create-slot");
        using var peer = Process.Start(
            new ProcessStartInfo("pg_recvlogical", ["-d", Variable("PGDATABASE"), "-S", "peer", "--start", "-n", "-F", "0", "-f", "-"])
            {
                RedirectStandardOutput = true,
            }
        )!;
        using var load = Process.Start(
            Programs.Weir,
            ["simulate", "fintech", "--rate", "500", "--customers", "2000", "--postgres", address]
        );
        try
        {
            ConcurrentDictionary<string, long> printed = [];
            peer.OutputDataReceived += (_, line) =>
                printed.TryAdd(line.Data?.Split('\'') is [_, ['p', 'r', 'o', 'b', 'e', ..] id, ..] ? id : "", Stopwatch.GetTimestamp());
            peer.BeginOutputReadLine();
            await Task.Delay(TimeSpan.FromSeconds(5));
            await Probe(address, weir, printed);
        }
        finally
        {
            load.Kill();
            peer.Kill();
        }
    }

    private static async Task Probe(string address, WeirServer weir, ConcurrentDictionary<string, long> printed)
    {
        await using var connection = new NpgsqlConnection(address);
        await connection.OpenAsync();
        List<(string Id, long Sent, double Millis)> probes = [];
        for (int i = 0; i < Probes; i++, await Task.Delay(10))
        {
            await using var insert = new NpgsqlCommand(
                $"INSERT INTO transactions (id, customer_id, amount) VALUES ('probe{i}', 'customer_{i}', 10)",
                connection
            );
            long sent = Stopwatch.GetTimestamp();
            await insert.ExecuteNonQueryAsync();
            while (!await weir.Has($"/v1/decisions/transaction/probe{i}"))
            {
                await Task.Delay(
                    Stopwatch.GetElapsedTime(sent).TotalSeconds < 60 ? 1 : throw new InvalidOperationException("a row got no decision")
                );
            }

            probes.Add(($"probe{i}", sent, Stopwatch.GetElapsedTime(sent).TotalMilliseconds));
        }
        await Task.Delay(TimeSpan.FromSeconds(1));
        List<double> own = [.. probes.Select(probe => probe.Millis).Order()],
            peers = [.. probes.Select(probe => Stopwatch.GetElapsedTime(probe.Sent, printed[probe.Id]).TotalMilliseconds).Order()];
        foreach (var (name, index) in new[] { ("median", Probes / 2), ("99 %", Probes * 99 / 100), ("slowest", Probes - 1) })
        {
            Console.WriteLine(
                $"{name}: weir {own[index]:F1} ms, pg_recvlogical {peers[index]:F1} ms, ratio {own[index] / peers[index]:F1}"
            );
        }
    }
}

using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace Weir.Benchmarks;

/// <summary>How long each page takes over a million decisions, and what an open console costs deciding. It needs Chromium.</summary>
internal static class ConsoleBenchmark
{
    private const int BatchSize = 1000,
        Loads = 3,
        Rounds = 7,
        BatchesPerRound = 150;

    public static async Task Run(string folder)
    {
        using var weir = new WeirServer(Path.Combine(folder, "weir"), "delivery");
        string count = $"{PackBenchmark.Count + 2 * Rounds * BatchesPerRound * BatchSize}",
            file = Path.Combine(folder, "events.jsonl");
        File.WriteAllLines(file, Programs.Lines(Programs.Weir, "simulate", "delivery", "--count", count, "--customers", "100000"));
        using var batches = WeirServer.InBatches(File.ReadLines(file), BatchSize).GetEnumerator();
        async Task<double> Send(int many)
        {
            long started = Stopwatch.GetTimestamp();
            for (int sent = 0; sent < many && batches.MoveNext(); sent++)
                await weir.Post(batches.Current);
            return many * BatchSize / Stopwatch.GetElapsedTime(started).TotalSeconds;
        }
        await Send(PackBenchmark.Count / BatchSize);
        await Task.Delay(TimeSpan.FromSeconds(15));

        using var driver = await Playwright.CreateAsync();
        await using var browser = await driver.Chromium.LaunchAsync(
            new() { ExecutablePath = Programs.Lines("which", "chromium").Single() }
        );
        var page = await browser.NewPageAsync(new() { BaseURL = weir.Url });
        await page.GotoAsync($"{(await weir.Ask("/v1/users", """{"name":"benchmark","role":"admin"}"""))["link"]}");
        await page.FillAsync("[name=Password]", "the benchmark's password");
        await page.ClickAsync("button");
        await TimePages(page, (await weir.Ask("/v1/decisions?outcome=BLOCK&type=order&limit=1"))["rows"]![0]!);

        async Task<double> SendWith(string url)
        {
            await page.GotoAsync(url);
            await Task.Delay(TimeSpan.FromSeconds(3));
            return await Send(BatchesPerRound);
        }
        List<double> ratios = [];
        for (int round = 0; round < Rounds; round++)
        {
            ratios.Add(
                round % 2 == 0
                    ? await SendWith("/") / await SendWith("about:blank")
                    : 1 / (await SendWith("about:blank") / await SendWith("/"))
            );
        }

        Console.WriteLine($"deciding with the overview open, to without: {Spread.Of(ratios)}");
    }

    private static async Task TimePages(IPage page, JsonNode blocked)
    {
        foreach (
            string path in new[]
            {
                "/",
                "/?period=30d",
                "/decisions",
                "/decisions?rule=self_dealing&outcome=BLOCK",
                "/decisions?from=2025-03-01T16:00&to=2025-03-01T17:00",
                $"/decision?type=order&id={blocked["id"]}",
                $"/entity?field=user_id&value={blocked["key"]}",
                "/cases",
                "/cases/1",
                "/dashboards",
                "/dashboards?period=30d",
                "/rules?period=30d",
                "/rules/edit",
                "/rules/history",
                "/rules/shadow",
                "/rules/experiments",
                "/lists",
                "/rejected",
                "/connectors",
                "/users",
                "/keys",
                "/audit",
            }
        )
        {
            List<double> millis = [];
            while (millis.Count < Loads)
            {
                long started = Stopwatch.GetTimestamp();
                await page.GotoAsync(path);
                await page.WaitForFunctionAsync("() => document.querySelector('.page[aria-busy=false]') !== null");
                millis.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            }
            if (await page.Locator(".notice.bad").CountAsync() > 0)
                throw new InvalidOperationException($"{path} shows an error");
            Console.WriteLine($"{path}: first {millis[0]:F0} ms, median {Programs.Median(millis):F0} ms");
        }
    }
}

using System.Text.Json.Nodes;

namespace Weir.Tests.Server;

/// <summary>The folders that the first release made with each built-in pack. Their README says what they hold.</summary>
public sealed class BuiltInUpgradeTests
{
    [Theory]
    [InlineData("cards")]
    [InlineData("delivery")]
    [InlineData("fintech")]
    [InlineData("gambling")]
    [InlineData("threshold")]
    public async Task A_released_folder_takes_the_pack_s_new_version_unforced_and_with_its_history(string pack)
    {
        using ServerRig upgraded = ServerOf(pack),
            fresh = ServerOf(pack);
        upgraded.Folder.Unpack($"format-1/built-in/{pack}.tar.gz");
        string[] decided = await File.ReadAllLinesAsync(upgraded.Folder["decided.jsonl"]);
        string[] next = await File.ReadAllLinesAsync(upgraded.Folder["next.jsonl"]);
        await Task.WhenAll(upgraded.Start(), fresh.Start());

        string current = (await fresh.PostMany(decided)).Lines[0].At("pack");
        await upgraded.Until(async () => (await upgraded.Get("/v1/pack/versions")).Rows[0].At("pack") == current);
        var logged = await upgraded.ReadAll("/v1/decisions?limit=1000");
        Assert.InRange(logged.Count, 100, decided.Length - 1);

        // A new feature may lack what the log has lost. Those of the release go on as if the server had seen it all.
        HashSet<string> released = [.. logged.SelectMany(decision => decision["features"]!.AsObject().Select(feature => feature.Key))];
        IEnumerable<string> Features(Answer answer) =>
            answer.Lines.SelectMany(
                (decision, line) =>
                    (decision["features"]?.AsObject() ?? [])
                        .Where(feature => released.Contains(feature.Key))
                        .Select(feature => $"{feature.Key} is {feature.Value} on line {line + 1}")
            );
        List<string> expected = [.. Features(await fresh.PostMany(next))];
        Assert.Empty(expected.Except(Features(await upgraded.PostMany(next))));
        Assert.Equal(pack != "threshold", expected.Count > 0);
        foreach (var view in (await fresh.Get("/v1/views")).Rows)
            Assert.Equal(await DocumentsOf(fresh, view), await DocumentsOf(upgraded, view));
    }

    /// <summary>Five of the folder's customers have ten transactions, and two of those have never paid at night.</summary>
    [Theory]
    [InlineData("LOCATION_ANOMALY", "1 2 4 5 6", """ "transaction_location":{"country":"BR"} """)]
    [InlineData("PATTERN_DEVIATION", "1 2 4 5 6", """ "device_fingerprint":"new","network":"PHONE" """)]
    [InlineData("PATTERN_DEVIATION", "1 2 4 5 6", """ "device_fingerprint":"new","transaction_type":"LOAN" """)]
    [InlineData("PATTERN_DEVIATION", "", """ "device_fingerprint":"new","network":"POS","transaction_type":"PURCHASE" """)]
    [InlineData("TIME_ANOMALY", "2 6", """ "status":"COMPLETED" """)]
    public async Task A_bank_s_customers_keep_their_habits_although_the_log_has_lost_them(string rule, string customers, string members)
    {
        using var server = ServerOf("fintech");
        server.Folder.Unpack("format-1/built-in/fintech.tar.gz");
        await server.Start();
        await server.Says("is in force as version 2");

        var rows = Enumerable
            .Range(0, 8)
            .Select(n => $$"""{"id":"n{{n}}","customer_id":"customer_{{n}}","amount":5,"created_at":"2025-03-04T02:00:00Z",{{members}}}""");
        var decisions = (await server.PostMany(rows)).Lines;
        var flagged = decisions.Where(decision => decision["reasons"]!.AsArray().Any(reason => reason!.At("rule") == rule));
        Assert.Equal(customers, string.Join(' ', flagged.Select(decision => decision.At("id")[1..])));
        Assert.All(decisions, decision => Assert.True((int)decision["features"]!["observed"]! < (int)decision["features"]!["earlier"]!));
    }

    private static ServerRig ServerOf(string pack)
    {
        // However long ago the folder was made, its log must stay.
        var server = new ServerRig { Launch = $"serve {pack} --data data --retain 36500d" };
        server.Variables["WEIR_MASK_KEY"] = "the mask key of the tests";
        return server;
    }

    private static async Task<List<string>> DocumentsOf(ServerRig server, JsonNode view) =>
        [.. (await server.ReadAll($"/v1/views/{view.At("name")}")).Select(document => document.ToJsonString()).Order(StringComparer.Ordinal)];
}

using System.Text.Json.Nodes;

namespace Weir.Tests.Web;

/// <summary>The pack and the events that the console's tests share.</summary>
internal static class Shop
{
    public const string Pack = """
        name: shop
        params: {most: 500}
        lists: {banned: []}
        events:
          pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: decimal, merchant: "text?", device: "text?"}}
        features:
          pays: count() per user over 1h
        rules:
          large: {when: amount > most, outcome: FLAG, reason: "{merchant ?? user} took {amount}"}
          banned: {when: user in @banned, outcome: BLOCK}
        reports:
          sales: {every: 1m, per: merchant, fields: {total: sum(amount)}}
        views:
          customers: {per: user, fields: {pays: pays}}
        dashboards:
          Sales:
            Total: {show: number, report: sales, value: total}
            By merchant: {show: bars, report: sales, value: total, by: merchant}
            Over time: {report: sales, value: total, by: merchant}
            Rows: {show: table, report: sales, columns: [merchant, total]}

        """;

    public static string Pay(string id, string user, decimal amount, string merchant = "Cafe", decimal seconds = 0) =>
        new JsonObject
        {
            ["id"] = id,
            ["at"] = EngineRig.Noon + seconds,
            ["user"] = user,
            ["amount"] = amount,
            ["merchant"] = merchant,
            ["device"] = "tablet",
        }.ToJsonString();

    /// <summary>Opens case 1 for u1 and case 2 for u2, and closes the report's first window.</summary>
    public static async Task Trade(ServerRig server, string merchant = "Cafe")
    {
        await server.PostMany([
            Pay("a", "u1", 900, merchant),
            Pay("b", "u2", 700),
            Pay("c", "u3", 300),
            .. Enumerable.Range(0, 5).Select(i => Pay($"later{i}", "u4", 1, seconds: 100)),
        ]);
        await server.Until(async () => (await server.Get("/v1/cases")).Rows.Count == 2);
    }
}

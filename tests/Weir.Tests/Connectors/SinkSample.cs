namespace Weir.Tests.Connectors;

/// <summary>What the tests of sinks that replace documents share.</summary>
internal static class SinkSample
{
    public const string Pack =
        Packs.Pay
        + """
            features: {today: sum(amount) per user over calendar day}
            outputs: {copies: {record: true}}
            views: {users: {per: user, fields: {user: user, seen: at, spent: {today: today}}}}
            reports:
              visits: {session: 15s, grace: 0s, where: user != "clock", per: user, fields: {n: count(), total: sum(amount), by_id: "sum_by(id, amount)"}}

            """;

    /// <summary>Events of nobody in particular, which move the stream clock.</summary>
    public static IEnumerable<string> PassTo(int seconds) =>
        Enumerable.Range(0, 5).Select(i => ServerRig.Pay($"clock {seconds} {i}", seconds, "clock"));
}

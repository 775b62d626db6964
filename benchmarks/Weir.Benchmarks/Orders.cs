namespace Weir.Benchmarks;

/// <summary>
/// Food orders in time order. Wide: 1,000 a second from 100,000 users on 60,000 devices, with 2 % from a ring that shares
/// devices. Hot: 10,000 a second from 50 users on 20 devices, so one user's minute holds 12,000 orders.
/// </summary>
internal static class Orders
{
    private const long StartMillis = 1_772_366_400_000;

    private static readonly string[] Cities = ["Mumbai", "Delhi", "Bengaluru", "Pune", "Chennai", "Kolkata"];
    private static readonly string[] Payments = ["UPI", "CARD", "WALLET", "COD"];

    public static IEnumerable<string> Make(bool hot, int count, Func<int, int>? userOf = null)
    {
        var random = new Random(1);
        for (int i = 0; i < count; i++)
        {
            int wide = userOf?.Invoke(i) ?? random.Next(100_000);
            var (user, device) =
                hot ? (random.Next(50), random.Next(20))
                : userOf is null && random.Next(50) == 0 ? (random.Next(400), 60_000 + random.Next(100))
                : (wide, wide % 60_000);
            yield return $$"""{"order_id":"{{random.GetHexString(32, lowercase: true)}}","user_id":"u_{{user}}","device_id":"d_{{device}}","""
                + $"\"restaurant_id\":\"r_{random.Next(5000)}\",\"amount\":{random.Next(9900, 250_000) / 100m:F2},"
                + $"\"city\":\"{Cities[random.Next(Cities.Length)]}\",\"payment_method\":\"{Payments[random.Next(Payments.Length)]}\","
                + $"\"timestamp\":{StartMillis + i / (hot ? 10 : 1)}}}";
        }
    }
}

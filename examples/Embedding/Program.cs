// Decides four quick orders inside this process. Pass a folder to keep the history from one run to the next.
using System.Text.Json;
using Weir;

await using var engine = await RiskEngine.OpenAsync("delivery", new() { DataFolder = args.FirstOrDefault() });

for (int i = 0; i < 4; i++)
{
    var order = new
    {
        order_id = Guid.NewGuid(),
        user_id = "u1",
        device_id = "d1",
        amount = 249.50m,
        event_time = DateTimeOffset.UtcNow,
    };
    var decision = await engine.DecideAsync(JsonSerializer.Serialize(order));
    Console.WriteLine($"{decision!.Outcome} {string.Join("; ", decision.Reasons.Select(reason => reason.Text))}");
}

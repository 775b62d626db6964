using System.Text.Json.Nodes;

namespace Weir.Simulation.Delivery;

/// <summary>Whoever places an order, as the order shows them.</summary>
internal sealed record Diner(string Id, string Address, Place Home, double UsualAmount, DateTimeOffset Created)
{
    public required string Device { get; set; }

    public required string Card { get; init; }

    /// <summary>Where the IP address is, if that is not where they are.</summary>
    public string? IpCity { get; init; }

    public int? PagesViewed { get; init; }

    public string? PaymentMethod { get; init; }

    /// <summary>Their orders name a city, but have no coordinates.</summary>
    public bool HasGpsOff { get; init; }

    /// <summary>How long before its arrival an order is stamped.</summary>
    public TimeSpan Backdating { get; init; }

    public int Orders { get; set; }
}

internal sealed record Restaurant(string Id, string Device, DateTimeOffset Created);

/// <summary>Food orders and what follows them, for the <c>delivery</c> pack.</summary>
internal sealed class DeliveryTraffic : Traffic
{
    private const int DinersPerRestaurant = 40;

    public DeliveryTraffic(TrafficOptions options)
        : base(options, new(Customers: 5000, EventsPerCustomerDay: 2.5, FraudShare: 0.2, TimeSpan.FromHours(5.5)))
    {
        Diners = new(Customers, Dice, Settle);
        Restaurants = new(Customers / DinersPerRestaurant + 1, Dice, _ => Open(Dice.Hours(0, 24 * 1000)));
        Patterns = new DeliveryFraud(this).Patterns;
    }

    public static Place[] Cities { get; } =
    [
        new("Mumbai", "IN", 19.08, 72.88),
        new("Delhi", "IN", 28.61, 77.21),
        new("Bangalore", "IN", 12.97, 77.59),
        new("Hyderabad", "IN", 17.39, 78.49),
        new("Pune", "IN", 18.52, 73.86),
        new("Chennai", "IN", 13.08, 80.27),
    ];

    public override IReadOnlyList<Pattern> Patterns { get; }

    public Population<Diner> Diners { get; }

    public Population<Restaurant> Restaurants { get; }

    /// <summary>An account that was opened within the last hours.</summary>
    public Diner Newcomer() =>
        new(NewId("u"), NewId("a"), Dice.Pick(Cities).Near(Dice, 10), Dice.Around(400, 0.4), Now - Dice.Hours(0, 12))
        {
            Device = NewId("d"),
            Card = NewId("c"),
        };

    public Restaurant Open(TimeSpan age) => new(NewId("r"), NewId("d"), Now - age);

    /// <summary>Gives the order's id.</summary>
    public string Order(Diner diner, DateTimeOffset time, Restaurant? restaurant = null, double? amount = null)
    {
        string id = NewId("o");
        string method = diner.PaymentMethod ?? Dice.Pick("UPI", "UPI", "CARD", "WALLET", "CASH");
        var place = diner.Home.Near(Dice, 0.3);
        restaurant ??= Restaurants.Any();
        Send(
            time,
            new()
            {
                ["order_id"] = id,
                ["user_id"] = diner.Id,
                ["device_id"] = diner.Device,
                ["amount"] = Money(amount ?? Dice.Around(diner.UsualAmount, 0.4)),
                ["event_time"] = (time - diner.Backdating).ToUnixTimeMilliseconds(),
                ["restaurant_id"] = restaurant.Id,
                ["city"] = place.City,
                ["payment_method"] = method,
                ["is_cod"] = method == "CASH",
                ["card_id"] = method == "CARD" ? diner.Card : null,
                ["address_id"] = diner.Address,
                ["account_created"] = diner.Created.ToUnixTimeMilliseconds(),
                ["restaurant_created"] = restaurant.Created.ToUnixTimeMilliseconds(),
                ["pages_viewed"] = diner.PagesViewed ?? (Dice.Chance(0.06) ? 0 : Dice.Between(1, 25)),
                ["ip_city"] = diner.IpCity ?? (Dice.Chance(0.04) ? Dice.Pick(Cities).City : place.City),
                ["latitude"] = diner.HasGpsOff ? null : place.Latitude,
                ["longitude"] = diner.HasGpsOff ? null : place.Longitude,
            }
        );
        return id;
    }

    /// <summary>An order that is accepted and, unless told otherwise, delivered. Gives its id.</summary>
    public string Meal(Diner diner, DateTimeOffset time, Restaurant restaurant, double? amount = null, bool isDelivered = true)
    {
        string order = Order(diner, time, restaurant, amount);
        Follow(
            "acceptance",
            time + Dice.Seconds(35, 180),
            new()
            {
                ["order_id"] = order,
                ["restaurant_id"] = restaurant.Id,
                ["device_id"] = restaurant.Device,
            }
        );
        if (isDelivered)
        {
            Follow(
                "delivery",
                time + Dice.Minutes(20, 60),
                new()
                {
                    ["order_id"] = order,
                    ["user_id"] = diner.Id,
                    ["restaurant_id"] = restaurant.Id,
                }
            );
        }

        return order;
    }

    public void FailPayment(Diner diner, DateTimeOffset time) =>
        Follow(
            "payment_failed",
            time,
            new()
            {
                ["payment_id"] = NewId("p"),
                ["user_id"] = diner.Id,
                ["card_id"] = diner.Card,
            }
        );

    public void Cancel(Diner diner, string order, DateTimeOffset time) =>
        Follow("cancellation", time, new() { ["order_id"] = order, ["user_id"] = diner.Id });

    public void Claim(Diner diner, string order, Restaurant restaurant, DateTimeOffset time, string? reason = null) =>
        Follow(
            "refund",
            time,
            new()
            {
                ["order_id"] = order,
                ["user_id"] = diner.Id,
                ["restaurant_id"] = restaurant.Id,
                ["reason"] = reason ?? Dice.Pick("not_delivered", "not received", "Order never arrived"),
            }
        );

    protected override double Busyness(int hour) =>
        hour switch
        {
            12 or 13 or 19 or 20 or 21 => 2.4,
            >= 8 => 1,
            >= 1 => 0.1,
            _ => 0.4,
        };

    protected override void Visit()
    {
        var diner = Diners.Any();
        var restaurant = Restaurants.Any();
        var time = Now;
        diner.Orders++;
        diner.Device = Dice.Chance(0.003) ? NewId("d") : diner.Device;
        for (int failures = Dice.Weighted(950, 38, 9, 3); failures > 0; failures--, time += Dice.Seconds(15, 90))
            FailPayment(diner, time);
        switch (Dice.Weighted(920, 25, 15, 10, 15, 10, 5))
        {
            case 0:
                Meal(diner, time, restaurant);
                break;
            case 1: // Second thoughts.
                Cancel(diner, Order(diner, time, restaurant), time + Dice.Seconds(8, 200));
                break;
            case 2: // Away from home.
                Meal(diner with { Home = diner.Home.Other(Dice, Cities), Address = NewId("a") }, time, restaurant);
                break;
            case 3: // A party.
                Meal(diner, time, restaurant, diner.UsualAmount * Dice.Between(2.5, 7));
                break;
            case 4:
                Claim(diner, Meal(diner, time, restaurant), restaurant, time + Dice.Hours(1, 3), "wrong_items");
                break;
            case 5: // It really did not come, though now and then the rider says it did.
                Claim(diner, Meal(diner, time, restaurant, isDelivered: Dice.Chance(0.15)), restaurant, time + Dice.Hours(1, 3));
                break;
            default: // Lunch for the office, from several kitchens.
                for (int orders = Dice.Between(2, 5); orders > 0; orders--, time += Dice.Seconds(12, 70))
                    Meal(diner, time, Restaurants.Any());
                break;
        }
    }

    /// <summary>Some share a phone and an address with their family.</summary>
    private Diner Settle(int place)
    {
        var diner = Newcomer() with { Id = $"user_{place}", Created = Now - Dice.Hours(0, 24 * 700) };
        return Dice.Chance(0.08) && Diners.Find(_ => true) is { } relative
            ? diner with
            {
                Device = relative.Device,
                Address = relative.Address,
                Home = relative.Home,
            }
            : diner;
    }

    private void Follow(string type, DateTimeOffset time, JsonObject record)
    {
        record.Insert(0, "event_type", type);
        record["event_time"] = time.ToUnixTimeMilliseconds();
        Send(time, record);
    }
}

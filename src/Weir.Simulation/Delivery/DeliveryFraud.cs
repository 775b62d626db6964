namespace Weir.Simulation.Delivery;

/// <summary>The fraud among food orders. Each pattern varies, and some of its episodes stay below what the rules look for.</summary>
internal sealed class DeliveryFraud(DeliveryTraffic world)
{
    public Pattern[] Patterns =>
        [
            new("order_burst", () => Repeat(world.Newcomer(), Dice.Between(4, 7), () => Dice.Seconds(4, 25), Order)),
            new("backdated_burst", Backdate),
            new("shared_device", () => ShareDevice(Dice.Between(4, 8), () => Dice.Seconds(15, 130))),
            new("amount_spike", SpendBig),
            new("account_takeover", TakeOver),
            new("card_testing", TestCards),
            new("shared_card", ShareCard),
            new("order_and_cancel", () => Repeat(world.Newcomer(), Dice.Between(2, 5), () => Dice.Minutes(2, 30), OrderAndCancel)),
            new("failure_wave", FailEverywhere),
            new("device_farm", () => ShareDevice(Dice.Between(8, 30), () => Dice.Minutes(5, 70))),
            new("shared_address", ShareAddress),
            new("fast_bot", () => Repeat(Bot(), Dice.Between(6, 15), () => Dice.Seconds(0.3, 3), Order)),
            new("timed_bot", OrderByTimer),
            new("false_claims", () => ClaimFalsely(Dice.Between(3, 7), null)),
            new("claims_with_restaurant", () => ClaimFalsely(Dice.Between(3, 5), world.Restaurants.Any())),
            new("location_spoofing", SpoofLocation),
            new("self_dealing", DealWithSelf),
            new("ghost_kitchen", () =>
                Flood(world.Open(Dice.Hours(240, 2000)), Dice.Between(14, 30), () => Dice.Minutes(5, 30), isDelivered: false)
            ),
            new("new_restaurant_spike", () =>
                Flood(world.Open(Dice.Hours(1, 100)), Dice.Between(18, 40), () => Dice.Seconds(20, 240), isDelivered: true)
            ),
        ];

    private Dice Dice => world.Dice;

    private void Repeat(Diner diner, int times, Func<TimeSpan> gap, Action<Diner, DateTimeOffset> act)
    {
        for (var time = world.Now; times > 0; times--, time += gap())
            act(diner, time);
    }

    private void Order(Diner diner, DateTimeOffset time) => world.Order(diner, time);

    private void OrderAndCancel(Diner diner, DateTimeOffset time) =>
        world.Cancel(diner, world.Order(diner, time), time + Dice.Seconds(2, 40));

    private Diner Bot() => world.Newcomer() with { PagesViewed = Dice.Chance(0.7) ? 0 : 3 };

    /// <summary>Each order is stamped before the last. None is five minutes old, so reports still count them all.</summary>
    private void Backdate()
    {
        var diner = world.Newcomer();
        var step = Dice.Chance(0.3) ? TimeSpan.FromMilliseconds(1) : Dice.Seconds(15, 25);
        var stamp = world.Now;
        Repeat(
            diner,
            Dice.Between(4, 9),
            () => Dice.Seconds(1, 8),
            (_, time) =>
            {
                Order(diner with { Backdating = time - stamp }, time);
                stamp -= step;
            }
        );
    }

    private void ShareCard() =>
        Repeat(
            world.Newcomer(),
            Dice.Between(4, 8),
            () => Dice.Seconds(20, 280),
            (owner, time) => Order(world.Newcomer() with { Card = owner.Card, PaymentMethod = "CARD" }, time)
        );

    private void ShareDevice(int accounts, Func<TimeSpan> gap) =>
        Repeat(world.Newcomer(), accounts, gap, (owner, time) =>
            Order(world.Newcomer() with { Device = owner.Device, Home = owner.Home }, time)
        );

    private void ShareAddress() =>
        Repeat(
            world.Newcomer(),
            Dice.Between(3, 8),
            () => Dice.Hours(0.2, 20),
            (owner, time) => Order(world.Newcomer() with { Address = owner.Address, Home = owner.Home }, time)
        );

    private void SpendBig()
    {
        if (world.Diners.Find(diner => diner.Orders >= 3) is { } diner)
            world.Order(diner, world.Now, amount: diner.UsualAmount * Dice.Between(4.0, 14));
    }

    private void TakeOver()
    {
        if (world.Diners.Find(diner => diner.Orders >= 10) is not { } victim)
            return;
        var thief = victim with { Device = world.NewId("d"), Address = world.NewId("a"), Home = Dice.Pick(DeliveryTraffic.Cities) };
        Repeat(
            thief,
            Dice.Between(1, 3),
            () => Dice.Minutes(2, 20),
            (diner, time) => world.Order(diner, time, amount: diner.UsualAmount * Dice.Between(2.0, 7))
        );
    }

    private void TestCards() =>
        Repeat(
            world.Newcomer(),
            Dice.Between(3, 10),
            () => Dice.Seconds(10, 200),
            (diner, time) => world.FailPayment(diner with { Card = world.NewId("c") }, time)
        );

    private void FailEverywhere() =>
        Repeat(world.Newcomer(), Dice.Between(20, 60), () => Dice.Seconds(0.2, 4), (_, time) => world.FailPayment(world.Newcomer(), time));

    private void OrderByTimer()
    {
        var period = Dice.Seconds(25, 600);
        double jitter = Dice.Between(0.05, 1.5);
        Repeat(Bot(), Dice.Between(6, 14), () => period + Dice.Seconds(0, jitter), Order);
    }

    private void ClaimFalsely(int claims, Restaurant? accomplice) =>
        Repeat(
            world.Newcomer(),
            claims,
            () => Dice.Hours(4, 70),
            (diner, time) =>
            {
                var restaurant = accomplice ?? world.Restaurants.Any();
                string order = "";
                world.Unlabelled(() => order = world.Meal(diner, time, restaurant, isDelivered: accomplice is null && Dice.Chance(0.4)));
                world.Claim(diner, order, restaurant, time + Dice.Hours(1, 3));
            }
        );

    private void SpoofLocation() =>
        Repeat(
            world.Newcomer() with
            {
                HasGpsOff = Dice.Chance(0.5),
            },
            Dice.Between(2, 4),
            () => Dice.Minutes(3, 90),
            (diner, time) => Order(diner with { Home = Dice.Pick(DeliveryTraffic.Cities), IpCity = diner.Home.City }, time)
        );

    private void DealWithSelf()
    {
        var restaurant = world.Open(Dice.Hours(240, 2000));
        Repeat(
            world.Newcomer(),
            Dice.Between(1, 4),
            () => Dice.Minutes(10, 120),
            (diner, time) => world.Meal(Dice.Chance(0.8) ? diner with { Device = restaurant.Device } : diner, time, restaurant)
        );
    }

    private void Flood(Restaurant restaurant, int orders, Func<TimeSpan> gap, bool isDelivered) =>
        Repeat(world.Newcomer(), orders, gap, (_, time) => world.Meal(world.Newcomer(), time, restaurant, isDelivered: isDelivered));
}

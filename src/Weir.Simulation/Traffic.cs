using System.Globalization;
using System.IO.Hashing;
using System.Text.Json.Nodes;
using Weir.Simulation.Cards;
using Weir.Simulation.Delivery;
using Weir.Simulation.Fintech;
using Weir.Simulation.Gambling;
using Weir.Simulation.Threshold;

namespace Weir.Simulation;

/// <summary>
/// <paramref name="Rate"/> is events a second of simulated time. Without it, customers act as often as real ones would, and more
/// by day than by night. What is null is left to the pack's simulator.
/// </summary>
internal sealed record TrafficOptions(int Seed, DateTimeOffset Start, double? Rate = null, double? FraudShare = null, int? Customers = null)
{
    /// <summary>The <see cref="Rate"/> rises and falls by a third over the hours, as real traffic does.</summary>
    public bool Swells { get; init; }
}

/// <summary>A record, and the time at which it arrives.</summary>
internal sealed record SimulatedEvent(DateTimeOffset Time, JsonObject Record);

/// <summary>One kind of fraud or harm. It schedules nothing if it finds no victim yet.</summary>
internal sealed record Pattern(string Name, Action Plant);

/// <summary>What a simulator's world is like. <paramref name="UtcOffset"/> says when its day is.</summary>
internal sealed record TrafficShape(int Customers, double EventsPerCustomerDay, double FraudShare, TimeSpan UtcOffset);

/// <summary>
/// Simulated traffic for one pack: a stream of episodes, each a customer's visit or a planted pattern, whose events are merged
/// by time. Every record says in <c>is_fraud</c>, and if so in <c>fraud_pattern</c> and <c>fraud_episode</c>, which it is part of.
/// </summary>
internal abstract class Traffic
{
    public const int MostCustomers = 2_000_000;

    // However high the rate, customers are many enough that each has an event only about this often.
    private const double ShortestMeanGapSeconds = 1800;

    private static readonly Dictionary<string, Func<TrafficOptions, Traffic>> ByPack = new()
    {
        ["cards"] = options => new CardTraffic(options),
        ["delivery"] = options => new DeliveryTraffic(options),
        ["fintech"] = options => new BankTraffic(options),
        ["gambling"] = options => new GamblingTraffic(options),
        ["threshold"] = options => new ThresholdTraffic(options),
    };

    private readonly PriorityQueue<SimulatedEvent, (DateTimeOffset Time, long Order)> _scheduled = new();
    private readonly TrafficOptions _options;
    private readonly TrafficShape _shape;
    private readonly string _run;
    private string? _pattern;
    private long _events,
        _fraudEvents,
        _episodes,
        _ids;

    protected Traffic(TrafficOptions options, TrafficShape shape)
    {
        (_options, _shape, Now, Dice) = (options, shape, options.Start, new(options.Seed));
        Customers = options.Customers ?? (int)Math.Clamp((options.Rate ?? 0) * ShortestMeanGapSeconds, shape.Customers, MostCustomers);
        // So that two runs which are sent to one server do not reuse each other's ids.
        _run = $"{XxHash3.HashToUInt64(BitConverter.GetBytes(options.Start.UtcTicks), options.Seed) % 0x100000:x5}";
    }

    public static IReadOnlyCollection<string> PackNames => ByPack.Keys;

    public abstract IReadOnlyList<Pattern> Patterns { get; }

    public Dice Dice { get; }

    /// <summary>When the episode that is being scheduled starts.</summary>
    public DateTimeOffset Now { get; private set; }

    public int LocalHour => Now.ToOffset(_shape.UtcOffset).Hour;

    protected int Customers { get; }

    /// <summary>Null for a pack that has no simulator.</summary>
    public static Traffic? For(string pack, TrafficOptions options) => ByPack.GetValueOrDefault(pack)?.Invoke(options);

    public static decimal Money(double amount) => Math.Max(0.01m, Math.Round((decimal)amount, 2));

    public static string Iso(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);

    /// <summary>Without end, in the order of arrival.</summary>
    public IEnumerable<SimulatedEvent> Events()
    {
        for (double elapsed = 0; ; elapsed += 1 / (_options.Rate * Swell(elapsed)) ?? Dice.Exponential() / NaturalRate())
        {
            Now = _options.Start.AddMilliseconds(Math.Floor(1000 * elapsed));
            while (!_scheduled.TryPeek(out var next, out _) || next.Time > Now)
                StartEpisode();
            yield return _scheduled.Dequeue();
        }
    }

    public string NewId(string kind) => $"{kind}{_run}{++_ids}";

    public void Send(DateTimeOffset time, JsonObject record)
    {
        record["is_fraud"] = _pattern is not null;
        if (_pattern is not null)
            (record["fraud_pattern"], record["fraud_episode"], _fraudEvents) = (_pattern, _episodes, _fraudEvents + 1);
        _scheduled.Enqueue(new(time, record), (time, _events++));
    }

    /// <summary>Schedules events that a pattern needs, but that are no fraud themselves.</summary>
    public void Unlabelled(Action schedule)
    {
        (string? pattern, _pattern) = (_pattern, null);
        schedule();
        _pattern = pattern;
    }

    /// <summary>Schedules what one ordinary customer does, from now on.</summary>
    protected abstract void Visit();

    /// <summary>How busy an hour of the local day is. The mean should be about 1.</summary>
    protected virtual double Busyness(int hour) =>
        hour switch
        {
            < 6 => 0.2,
            < 10 => 0.9,
            < 22 => 1.45,
            _ => 0.9,
        };

    private double Swell(double seconds) => _options.Swells ? 1 + 0.22 * Math.Sin(seconds / 1500) + 0.1 * Math.Sin(seconds / 270) : 1;

    private double NaturalRate() => Customers * _shape.EventsPerCustomerDay / TimeSpan.SecondsPerDay * Busyness(LocalHour);

    private void StartEpisode()
    {
        double share = _options.FraudShare ?? _shape.FraudShare;
        // By chance too, or patterns would come like clockwork.
        if (share < 1 && (_fraudEvents >= share * _events || !Dice.Chance(Math.Max(share, 0.3))))
        {
            Visit();
            return;
        }

        var pattern = Dice.Pick(Patterns);
        (_pattern, _episodes) = (pattern.Name, _episodes + 1);
        pattern.Plant();
        _pattern = null;
    }
}

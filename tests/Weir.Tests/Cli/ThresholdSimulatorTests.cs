using Weir.Simulation;

namespace Weir.Tests.Cli;

public class ThresholdSimulatorTests
{
    [Theory]
    [InlineData(0.35, 50, null, 15, 20)]
    [InlineData(0.35, 200, 0.5, 68, 76)]
    [InlineData(0.3, 1000, 100.0, 299, 310)]
    [InlineData(0.4, 1000, null, 399, 410)]
    [InlineData(1, 50, null, 50, 50)]
    [InlineData(0, 1000, null, 0, 10)]
    public void The_share_of_fraud_is_the_share_above_the_threshold_even_in_a_short_run(
        double share,
        int count,
        double? rate,
        int fewest,
        int most
    )
    {
        for (int seed = 1; seed <= 20; seed++)
        {
            var traffic = Traffic.For("threshold", new TrafficOptions(seed, DateTimeOffset.UnixEpoch, rate, share))!;
            Assert.InRange(traffic.Events().Take(count).Count(sent => (decimal)sent.Record["amount"]! > 5000), fewest, most);
        }
    }
}

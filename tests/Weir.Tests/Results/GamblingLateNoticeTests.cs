namespace Weir.Tests.Results;

/// <summary>The gambling pack's lateness also bounds backdating, so a refused command must not bring the advice to raise it.</summary>
public sealed class GamblingLateNoticeTests
{
    [Theory]
    [InlineData("""{"commandId":"x","playerId":"p","operatorId":"op1","amount":5,"timestamp":"2026-03-01T12:00:00Z"}""", false)]
    [InlineData("""{"eventType":"PlayerRegistered","aggregateId":"p","metadata":{"timestamp":"2026-03-01T12:00:00Z"}}""", true)]
    [StartsProcess]
    public void A_late_event_is_missing_from_reports_and_a_stale_command_is_not(string late, bool isMissing)
    {
        using var folder = new TempFolder();
        var onTime = Enumerable.Range(0, 5).Select(Command);
        folder.Write("in.jsonl", string.Join('\n', onTime.Append(late)));

        var run = WeirProcess.Run(folder.Root, "run gambling in.jsonl --order arrival --out out");

        Assert.Matches(" [12] late,", run.Errors);
        Assert.Equal(isMissing, run.Errors.Contains("raise it with", StringComparison.Ordinal));
    }

    private static string Command(int number) =>
        $$"""{"commandId":"c{{number}}","playerId":"p","operatorId":"op1","amount":5,"timestamp":"2026-03-02T12:00:00Z"}""";
}

using System.Diagnostics;
using Weir.Language.Loading;
using Weir.Language.Packs;
using Weir.Scoring;

namespace Weir.Tests.Deploy;

/// <summary>What Compose would start for each pack, run as plain processes.</summary>
public class ComposeTests
{
    private const string ComposeKafka = "kafka:9092";
    private const string ComposePostgres = "postgresql://postgres:weir@postgres/bank";

    public static TheoryData<string> BuiltInPacks => [.. PackSource.BuiltInNames];

    [Fact]
    public void The_default_is_fintech_and_no_two_packs_share_a_volume()
    {
        var standard = new ComposeProject([]);
        Assert.Equal(["serve", "fintech"], standard.Command("weir"));
        Assert.Equal(["weir_kafka", "weir_mongo", "weir_postgres", "weir_weir"], standard.Volumes.Order());

        var projects = PackSource.BuiltInNames.ToDictionary(pack => pack, pack => new ComposeProject([$"WEIR_PACK={pack}"]));
        Assert.Equal(standard.Volumes, projects["fintech"].Volumes);
        Assert.Equal(4 * projects.Count, projects.Values.SelectMany(project => project.Volumes).Distinct().Count());
    }

    [Fact]
    public void The_debezium_profile_takes_the_place_of_change_capture()
    {
        var project = new ComposeProject(["WEIR_CDC="], "--profile", "debezium");
        Assert.Equal("", project.Variables("weir")["WEIR_CDC"]);
        Assert.Contains("debezium-setup", project.Services);
        Assert.All(project.Services.SelectMany(project.Files), file => Assert.True(Path.Exists(file), file));
    }

    [Theory]
    [MemberData(nameof(BuiltInPacks))]
    public async Task A_pack_s_simulator_feeds_its_server_and_decisions_reach_Kafka_and_PostgreSQL(string pack)
    {
        var project = new ComposeProject([$"WEIR_PACK={pack}"]);
        Assert.Equal(pack == "fintech", project.Variables("weir").ContainsKey("WEIR_CDC"));
        using var stack = new Stack(project);
        string decisions = $"weir.{pack}.decisions";
        stack.Kafka.Create(1, [decisions, $"weir.{pack}.rejected", .. TopicsOf(pack)]);
        await stack.Start();

        await stack.Server.Until(() => Task.FromResult(stack.Kafka.Read(decisions).Count > 0));
        Assert.StartsWith($"{pack}@", $"{stack.Kafka.Read(decisions)[0].Json["pack"]}", StringComparison.Ordinal);
        await stack.Server.Until(() =>
            Task.FromResult(
                stack.Database.Query("SELECT 1 FROM pg_tables WHERE schemaname = 'weir' AND tablename = 'decisions'").Count > 0
                    && stack.Database.Query("SET ROLE grafana; SELECT 1 FROM weir.decisions LIMIT 1").Count > 0
            )
        );
        Assert.Empty((await stack.Server.Get("/v1/rejected")).Rows);
    }

    [Fact]
    public async Task Threshold_takes_its_variables_and_30_to_40_percent_of_its_transactions_make_an_alert()
    {
        const int Transactions = 100;
        var project = new ComposeProject([
            "WEIR_PACK=threshold",
            "KAFKA_SOURCE_TOPIC=payments",
            "KAFKA_SINK_TOPIC=large",
            "PRODUCER_INTERVAL_SECONDS=0.01",
        ]);
        using var stack = new Stack(project);
        stack.Kafka.Create(1, "payments", "large", "weir.threshold.decisions", "weir.threshold.rejected");
        await stack.Start();

        // The simulator goes on, so an alert for a later transaction shows that the first ones have all been decided.
        await stack.Server.Until(() => Task.FromResult(stack.Kafka.Read("large").Count > Transactions / 2));
        var first = stack.Kafka.Read("payments").Take(Transactions).Select(message => message.Value);
        Assert.InRange(stack.Kafka.Read("large").Select(message => message.Value).Intersect(first).Count(), 30, 40);
    }

    /// <summary>A broker creates these on request. The mock does not, and each request would wait for its timeout.</summary>
    private static IEnumerable<string> TopicsOf(string name)
    {
        var pack = PackLoader.Load(PackSource.Find(name), Scorers.None).Pack!;
        var read = pack.Types.SelectMany(type => type.Topics).Where(topic => !Topics.IsPattern(topic));
        var written = pack.Outputs.Select(output => output.Topic).Concat(pack.Reports.Select(report => report.Topic));
        return read.Concat(written.OfType<string>()).Distinct();
    }

    /// <summary>The services `weir` and `simulator`, with addresses on loopback in place of the containers' names.</summary>
    private sealed class Stack : IDisposable
    {
        private readonly ComposeProject _project;
        private Process? _simulator;

        public Stack(ComposeProject project)
        {
            _project = project;
            Server = new ServerRig { Launch = string.Join(' ', project.Command("weir").Select(OnLoopback)) };
        }

        public KafkaRig Kafka { get; } = new();
        public PostgresRig Database { get; } = new();
        public ServerRig Server { get; }

        public async Task Start()
        {
            foreach (string script in _project.Files("postgres"))
                Database.Query(await File.ReadAllTextAsync(script));

            Kafka.Connect(Server);
            // Only Compose's own variables may turn Kafka on. The rig's others keep this test's topics apart.
            Server.Variables.Remove("KAFKA_BOOTSTRAP_SERVERS");
            var simulatorVariables = new Dictionary<string, string>(Server.Variables);
            foreach (var (name, value) in _project.Variables("simulator"))
                simulatorVariables[name] = OnLoopback(value);
            foreach (var (name, value) in _project.Variables("weir"))
            {
                // The rig has a key of its own, and MongoDB has tests of its own.
                if (name is not ("WEIR_API_KEY" or "WEIR_MONGO"))
                    Server.Variables[name] = OnLoopback(value);
            }

            _simulator = WeirProcess.Start(Server.Folder.Root, _project.Command("simulator").Select(OnLoopback), simulatorVariables);
            await Server.Start();
        }

        public void Dispose()
        {
            _simulator?.Kill();
            _simulator?.WaitForExit();
            _simulator?.Dispose();
            Server.Dispose();
            Database.Dispose();
            Kafka.Dispose();
        }

        private string OnLoopback(string text)
        {
            if (text == ComposeKafka)
                return Kafka.Brokers;
            if (text == ComposePostgres)
                return Database.Url;
            // Any other address would be looked up on the network.
            Assert.DoesNotContain(":", text, StringComparison.Ordinal);
            return text;
        }
    }
}

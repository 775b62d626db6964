using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public sealed class ResultRouteTests : IDisposable
{
    private const string Results =
        Packs.Pay
        + """
            features: {today: sum(amount) per user over calendar day}
            outputs: {large: {when: amount >= 5, log: true, record: true, fields: {total: today}}}
            views: {users: {per: user, fields: {user: user, spent: {today: today}}}}
            reports:
              minutes: {every: 1m, per: user, fields: {n: count(), total: sum(amount)}}

            """;

    private readonly ServerRig _server = new(Results);

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task Rows_documents_and_views_can_be_filtered_paged_and_exported()
    {
        await _server.Start();
        await _server.PostMany([
            .. Enumerable.Range(1, 9).Select(i => Pay($"e{i}", 30 * i, i % 3 == 0 ? "=cmd/1" : "u", i)),
            Pay("end", 3600, "z"),
        ]);
        await Eventually(async () => (await _server.Get("/v1/reports/minutes")).Rows.Count == 8);
        async Task<string> Column(string path, string name) => (await _server.ReadAll(path)).Column(name);
        Assert.Equal("1 2 9 7 8", await Column("/v1/reports/minutes?user=u&limit=2", "total"));
        Assert.Equal("8 7 9", await Column("/v1/reports/minutes?user=u&min.total=7&order=desc&limit=1", "total"));
        Assert.Equal("2 9", await Column("/v1/reports/minutes?user=u&from=2026-03-01T12:01:00Z&to=2026-03-01T12:03:00Z", "total"));
        Assert.Equal("u =cmd/1 u u =cmd/1", await Column("/v1/outputs/large?limit=2", "key"));
        Assert.Equal("u u =cmd/1 u", await Column("/v1/outputs/large?limit=3&order=desc&max.amount=8", "key"));
        Assert.Equal(3, (await _server.ReadAll("/v1/views/users?limit=1")).DistinctBy(row => row.ToString()).Count());
        Assert.Equal("u", await Column("/v1/views/users?min.spent.today=20", "user"));
        Assert.Equal("""{"user":"=cmd/1","spent":{"today":18}}""", (await _server.Get("/v1/views/users/%3Dcmd%2F1")).Text);
        Assert.Equal(
            "window_start,window_end,user,n,total,revision,truncated\n2026-03-01T12:01:00Z,2026-03-01T12:02:00Z,'=cmd/1,1,3,0,\n",
            (await _server.Get("/v1/reports/minutes?format=csv&total=3")).Text.ReplaceLineEndings("\n")
        );
        Assert.Contains("\"total\":18", (await _server.Get("/v1/outputs/large?id=e9")).Text, StringComparison.Ordinal);
        Assert.Contains((await _server.Get("/v1/outputs/large")).Rows[0]["id"]!.ToString(), _server.Log, StringComparison.Ordinal);
        foreach (
            var (path, status, words) in new[]
            {
                ("reports/minute", 404, "did you mean `minutes`"),
                ("reports/minutes?usr=u", 400, "did you mean `user`"),
                ("reports/minutes?from=soon", 400, "`from`"),
                ("reports/minutes?cursor=!", 400, "`cursor`"),
                ("outputs/large?order=up", 400, "`order`"),
                ("views/users/nobody", 404, "no document"),
            }
        )
        {
            var answer = await _server.Get($"/v1/{path}");
            Assert.True(answer.Status == status && answer.Detail.Contains(words, StringComparison.Ordinal), $"{path}: {answer.Text}");
        }
    }

    [Fact]
    public async Task Without_events_the_last_window_closes_and_the_day_rolls_over_but_nothing_becomes_late()
    {
        const int BeforeMidnight = 12 * 3600 - 3;
        _server.Folder.Write(
            "pack.yaml",
            Results.Replace("every: 1m,", "every: 1m, grace: 0s,", StringComparison.Ordinal) + "lateness: 0s"
        );
        await _server.Start();
        await _server.PostMany(Enumerable.Range(0, 5).Select(i => Pay($"e{i}", BeforeMidnight)));
        await Eventually(async () => (await _server.Get("/v1/reports/minutes")).Rows.Column("n") == "5");
        Assert.Equal("0", (await _server.Get("/v1/views/users/u")).Json["spent"]!["today"]!.ToString());

        await _server.Restart();
        var buffered = await _server.Post(Pay("buffered", BeforeMidnight + 1));
        Assert.Equal(("-", "6"), (buffered.Lines.Column("late"), buffered.Lines.Column("today")));
        var rows = (await _server.Get("/v1/reports/minutes")).Rows;
        Assert.Equal(("6", "1"), (rows.Column("n"), rows.Column("revision")));
    }

    [Fact]
    public async Task Late_events_are_counted_where_users_look_and_the_count_survives_a_kill()
    {
        await _server.Start();
        await _server.PostMany([.. Enumerable.Range(0, 5).Select(i => Pay($"e{i}", 3600)), Pay("late")]);
        await _server.Restart();
        Assert.Equal("1", (await _server.Get("/v1/reports")).Rows.Column("late_events"));
        Assert.Matches("""weir_report_late_events_total\{.*report="minutes".*\} 1""", (await _server.Get("/metrics")).Text);
    }

    [Fact]
    public async Task A_new_report_and_view_are_filled_from_the_log_and_the_others_keep_their_state()
    {
        await _server.Start();
        await _server.PostMany([Pay("a", 0, amount: 7), Pay("b", 1, amount: 2)]);
        string changed =
            Results.Replace("views: {", "views: {last: {per: user, fields: {amount: amount}}, ", StringComparison.Ordinal)
            + "  hours: {every: 1h, fields: {top: max(amount)}}";
        Assert.Equal(200, (await _server.Send("PUT", "/v1/pack", changed, "application/yaml")).Status);
        await _server.Restart();
        await _server.PostMany([Pay("c", 2), .. Enumerable.Range(0, 5).Select(i => Pay($"e{i}", 7200, "other"))]);
        Assert.Equal("7", (await _server.Get("/v1/reports/hours")).Rows.Column("top"));
        Assert.Equal("10", (await _server.Get("/v1/reports/minutes?user=u")).Rows.Column("total"));
        Assert.Equal("""{"amount":1}""", (await _server.Get("/v1/views/last/u")).Text);
        Assert.Single((await _server.Get("/v1/outputs/large")).Rows);
    }

    [Fact]
    [Quick]
    public async Task A_changed_session_report_has_its_whole_sessions_and_reopens_none()
    {
        const string Visits =
            Packs.Pay
            + """
                outputs: {members: {report: short, each: member, fields: {id: id}}}
                reports:
                  short: {session: 1s, grace: 0s, fields: {n: count()}}
                """;
        _server.Folder.Write("pack.yaml", Visits);
        await _server.StartInProcess();
        await _server.PostMany(Enumerable.Range(0, 100).Select(i => Pay($"e{i}", 3600 * i)));
        await Eventually(async () => (await _server.ReadAll("/v1/outputs/members")).Count == 100);
        Task<Answer> Put(string yaml) => _server.Send("PUT", "/v1/pack", yaml, "application/yaml");
        Assert.Contains(
            "unless it is renamed",
            (await Put(Visits.Replace("1s", "2s", StringComparison.Ordinal))).Detail,
            StringComparison.Ordinal
        );
        Assert.Equal(
            200,
            (
                await Put(
                    Visits.Replace("n: count()", "n: count(), top: max(amount)", StringComparison.Ordinal)
                        + "\n  long: {session: 2h, per: user, fields: {n: count()}}"
                )
            ).Status
        );

        await _server.PostMany(Enumerable.Range(0, 5).Select(i => Pay($"o{i}", 3600 * 200, "other")));
        Assert.Equal("100", (await _server.Get("/v1/reports/long?user=u")).Rows.Column("n"));
        Assert.Equal(100, (await _server.ReadAll("/v1/outputs/members?max.id=f")).Count);
    }

    [Fact]
    public async Task An_import_makes_rows_and_views_but_no_outputs()
    {
        _server.Folder.Write("old.jsonl", string.Join('\n', Enumerable.Range(0, 9).Select(i => Pay($"e{i}", 60 * i, amount: 10))));
        Assert.Equal(0, _server.Command("import pack.yaml old.jsonl --data data").Status);
        await _server.Start();
        Assert.Equal("10", (await _server.Get("/v1/reports/minutes?limit=1")).Rows.Column("total"));
        Assert.Single((await _server.Get("/v1/views/users")).Rows);
        Assert.Empty((await _server.Get("/v1/outputs/large")).Rows);
    }
}

using System.Text;
using Weir.Tests.Formats;

namespace Weir.Tests.Cli;

public sealed class RunTests : IDisposable
{
    private const string Header = "id,at,user,amount\n";

    private readonly TempFolder _folder = new();

    public RunTests() =>
        _folder.Write(
            "pack.yaml",
            Packs.Pay
                + "features: {hits: count() per user over 1h}\nrules: {big: {when: amount > 100, outcome: FLAG, reason: '{user} paid {amount}'}}"
        );

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Several_files_are_merged_by_time_with_ties_in_the_order_given()
    {
        _folder.Write("a.csv", Header + "a2,20,u,1\na1,10,u,1\n");
        _folder.Write(
            "b.jsonl.gz",
            InputFileTests.Gzip("{\"id\":\"b1\",\"at\":10,\"user\":\"u\"}\n{\"id\":\"b2\",\"at\":15,\"user\":\"u\"}"u8.ToArray())
        );
        Assert.Equal("a1 b1 b2 a2", Run("run . a.csv b.jsonl.gz").Lines.Column("id"));
        Assert.Equal("a2 a1 b1 b2", Run("run . a.csv b.jsonl.gz --order arrival").Lines.Column("id"));
    }

    [Fact]
    public void A_record_without_a_time_takes_the_one_before_in_its_own_file()
    {
        _folder.Write("optional.yaml", Packs.Pay.Replace("at: time", "at: 'time?'", StringComparison.Ordinal));
        _folder.Write("a.csv", Header + "a1,20,u,1\na2,,u,1\n");
        _folder.Write("table.csv", "id,user\nt1,u\n");
        var got = Run("run optional.yaml a.csv table.csv").Lines;
        Assert.Equal(
            ("t1 a1 a2", "1970-01-01T00:00:00Z 1970-01-01T00:00:20Z 1970-01-01T00:00:20Z"),
            (got.Column("id"), got.Column("time"))
        );
    }

    [Fact]
    public async Task Standard_input_is_answered_as_it_arrives()
    {
        using var weir = WeirProcess.Start(_folder.Root, ["run", ".", "-"]);
        foreach (var (row, id) in new[] { (Header + "b,20,u,1\n", "b"), ("a,10,u,1\n", "a") })
        {
            await weir.StandardInput.WriteAsync(row);
            string? line = await weir
                .StandardOutput.ReadLineAsync(TestContext.Current.CancellationToken)
                .AsTask()
                .WaitAsync(WeirProcess.Patience, TestContext.Current.CancellationToken);
            Assert.Equal(id, JsonLines.Parse(line!).Column("id"));
        }

        weir.StandardInput.Close();
        await weir.WaitForExitAsync(TestContext.Current.CancellationToken);
        Assert.Equal(0, weir.ExitCode);
    }

    [Theory]
    [InlineData("in.csv")]
    [InlineData("in.csv.gz")]
    public void A_rejected_record_is_kept_with_its_position_and_its_bytes(string name)
    {
        byte[] text = [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(Header + "a,10,u,1\n\"a\",20,u,2\r\nb,10,u,"), 0xFF, .. "\n"u8];
        _folder.Write(name, name.EndsWith('z') ? InputFileTests.Gzip(text) : text);
        var run = Run($"run . {name} --out out");
        var rejected = JsonLines.Parse(File.ReadAllText(_folder["out/rejected.jsonl"]));

        Assert.Equal(
            (3, "", "a"),
            (run.Status, run.Output, JsonLines.Parse(File.ReadAllText(_folder["out/decisions.jsonl"])).Column("id"))
        );
        Assert.Equal(
            ($"{name} {name}", "4 3", "b,10,u,ÿ \"a\",20,u,2"),
            (rejected.Column("file"), rejected.Column("line"), rejected.Column("text"))
        );

        // A stream has no code page guessed for it.
        WeirProcess.Finish(
            WeirProcess.Start(_folder.Root, ["-c", $"exec \"$0\" run . - --out out <{name}", WeirProcess.Program], program: "sh")
        );
        Assert.Equal(
            "- " + Convert.ToBase64String([.. "b,10,u,"u8, 0xFF]),
            JsonLines.Parse(File.ReadAllText(_folder["out/rejected.jsonl"])).Column("base64")
        );
    }

    [Fact]
    public void Out_never_empties_what_is_being_read_and_a_full_standard_error_loses_no_decision()
    {
        _folder.Write("out/rejected.jsonl", """{"id":"a","at":1,"user":"u"}""");
        Directory.CreateSymbolicLink(_folder["link"], "out");
        Assert.Equal(2, Run("run . link/rejected.jsonl --out out").Status);
        var run = WeirProcess.Finish(
            WeirProcess.Start(
                _folder.Root,
                ["-c", "exec \"$0\" run . - --out out <out/rejected.jsonl 2>/dev/full", WeirProcess.Program],
                program: "sh"
            )
        );
        Assert.Equal((0, "a"), (run.Status, JsonLines.Parse(File.ReadAllText(_folder["out/decisions.jsonl"])).Column("id")));
    }

    [Fact]
    public void Map_and_type_say_how_to_read_a_file()
    {
        _folder.Write("typed.yaml", Packs.Pay.Replace("id: id", "match: {kind: pay}, id: id", StringComparison.Ordinal));
        _folder.Write("in.csv", "id,Date,Time,customer\na,2026-03-01,12:00,u\n");
        Assert.Contains("has no column `kind` to tell its event type by", Run("run typed.yaml in.csv").Errors, StringComparison.Ordinal);
        var got = Run("run typed.yaml --map user=customer --map at={Date}T{Time} in.csv --type pay").Lines;
        Assert.Equal(("u", "2026-03-01T12:00:00Z"), (got.Column("key"), got.Column("time")));
    }

    [Fact]
    public void Text_stays_text_in_CSV_in_JSON_and_on_a_terminal()
    {
        _folder.Write("in.jsonl", """{"id":"a,\"b","at":0,"user":"=1+1\u001b[2J[red]","amount":101}""");
        Assert.Matches(
            "^id,type,time,key,outcome,score,rules,reasons,shadow,late,duplicate,pack,hits\n\"a,\"\"b\",pay,1970-01-01T00:00:00Z,'=1[^,]+,FLAG,0,big,'=1[^,]+ paid 101,,false,false,test@\\w+,1\n$",
            Run("run . in.jsonl --format csv").Output
        );
        Assert.Equal("=1+1\u001b[2J[red]", Run("run . in.jsonl").Lines.Column("key"));
        Assert.Contains("=1+1\\u001b[2J[red] paid 101", Run("run . in.jsonl --format table").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void The_summary_counts_everything_once()
    {
        _folder.Write("in.csv", Header + "a,900,u,1\nb,900,u,101\nb,900,u,101\nc,900,u,1\nd,900,u,1\ne,1,u,1\nf,x,u,1\n");
        Assert.Matches(
            @"decided 5 events in .* a second\)\.\n +ALLOW +4 +80.00%\n +FLAG +1 +20.00%\n +BLOCK +0 +0.00%\n +rule big +1 +20.00%\n1 rejected, 0 skipped, 1 late, 1 duplicate\.",
            Run("run . in.csv --order arrival").Errors
        );
    }

    [Theory]
    [InlineData("run . nowhere.csv", 1, "there is no file nowhere.csv")]
    [InlineData(
        "run . good.csv lacking.csv --order arrival",
        1,
        "lacking.csv has no column `user`; its columns are `id`, `at` and `customer`. To read a field from another column, add --map user="
    )]
    [InlineData("run . cut.csv.gz", 1, "cut.csv.gz is damaged or cut short")]
    [InlineData("run . .", 1, ". is a folder")]
    [InlineData("run delivry good.csv", 2, "no pack at `delivry`; did you mean `delivery`?")]
    [InlineData("run . good.csv --oder time", 2, "no option `--oder`; did you mean `--order`?")]
    [InlineData("run . good.csv --map usr=x", 2, "the pack has no field `usr`; did you mean `user`?")]
    [InlineData("run . good.csv --set x", 2, "--set takes PARAM=VALUE")]
    [InlineData("run . good.csv --type order", 2, "no event type `order`; use `pay`")]
    [InlineData("run . rejected.jsonl --out .", 2, "--out would overwrite it")]
    public void What_cannot_be_done_gives_one_message_and_no_decision(string arguments, int status, string message)
    {
        _folder.Write("good.csv", Header + "a,1,u,1\n");
        _folder.Write("lacking.csv", "id,at,customer\na,1,u\nb,1,u\n");
        _folder.Write("rejected.jsonl", "");
        _folder.Write(
            "cut.csv.gz",
            InputFileTests.Gzip(Encoding.UTF8.GetBytes(Header + string.Concat(Enumerable.Range(0, 999).Select(i => $"{i},1,u,1\n"))))[..^40]
        );
        var run = Run(arguments);
        Assert.Equal((status, ""), (run.Status, run.Output));
        Assert.Contains(message, Assert.Single(run.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries)), StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_larger_than_the_sort_buffer_is_decided_in_order_and_leaves_no_temporary_file()
    {
        const int Count = 60_000;
        string padding = new('d', 1200),
            scratch = Directory.CreateDirectory(_folder["scratch"]).FullName;
        File.WriteAllLines(
            _folder["in.csv"],
            ["id,at,user,device", .. Enumerable.Range(0, Count).Select(i => $"{i},{i * 7919L % Count},u,{padding}"), $"0,0,u,{padding}"]
        );
        var got = WeirProcess.Run(_folder.Root, "run . in.csv", variables: new() { ["TMPDIR"] = scratch }).Lines;

        Assert.Equal(
            [1, .. Enumerable.Range(1, Count).Select(i => Math.Min(i, 3600))],
            got.Select(decision => decision["features"]!["hits"]!.GetValue<int>())
        );
        Assert.Empty(Directory.GetFiles(scratch, "tmp*"));
        var failed = WeirProcess.Run(_folder.Root, "run . in.csv", variables: new() { ["TMPDIR"] = _folder["nowhere"] });
        Assert.Equal((1, true), (failed.Status, failed.Errors.Contains("set TMPDIR to a folder with room", StringComparison.Ordinal)));
    }

    private Finished Run(string arguments) => WeirProcess.Run(_folder.Root, arguments);
}

namespace Weir.Tests.Engine;

public class TimeAndIdentityTests
{
    private const string Hits = Packs.Pay + "features: {hits: count() per user over 1h}\n";
    private const int Day = 86_400;

    [Fact]
    public void Nothing_is_late_before_the_fifth_event()
    {
        using var rig = new EngineRig(Hits);
        Assert.Equal("- - - - true", new[] { rig.Pay(Day), rig.Pay(Day), rig.Pay(Day), rig.Pay(0), rig.Pay(0) }.Column("late"));
    }

    [Fact]
    public void Two_stray_times_do_not_move_the_clock_and_three_do()
    {
        using var rig = new EngineRig(Hits);
        rig.PassTo(0);
        Assert.Equal("- - - - -", new[] { rig.Pay(Day), rig.Pay(Day), rig.Pay(1), rig.Pay(2), rig.Pay(3) }.Column("late"));
        Assert.Equal("- - - true", new[] { rig.Pay(Day), rig.Pay(Day), rig.Pay(Day), rig.Pay(4) }.Column("late"));
    }

    [Fact]
    public void An_event_exactly_lateness_behind_is_on_time()
    {
        using var rig = new EngineRig(Hits);
        rig.PassTo(300);
        Assert.Equal("- true", new[] { rig.Pay(0), rig.Pay(-0.000001m) }.Column("late"));
    }

    [Fact]
    public void Duplicates_and_rejected_events_do_not_move_the_clock()
    {
        using var rig = new EngineRig(Hits);
        rig.PassTo(0);
        rig.Pay(Day, id: "x");
        for (int i = 0; i < 5; i++)
            rig.Pay(Day, id: "x");
        for (int i = 0; i < 5; i++)
            rig.Pay(Day, id: "x", amount: 1);
        Assert.Null(rig.Pay(1)["late"]);
    }

    [Fact]
    public void An_id_is_remembered_for_just_as_long_as_the_pack_says()
    {
        using var rig = new EngineRig(Hits + "remember: 1h");
        rig.Pay(0, id: "x");
        rig.PassTo(3599);
        Assert.Equal("true", rig.Pay(0, id: "x")["duplicate"]?.ToString());
        rig.PassTo(3600);
        Assert.Equal("- true", new[] { rig.Pay(3600, id: "x"), rig.Pay(3600, id: "x") }.Column("duplicate"));
    }

    [Fact]
    public void A_late_event_is_remembered_from_its_arrival()
    {
        using var rig = new EngineRig(Hits + "remember: 1h");
        rig.PassTo(Day);
        Assert.Equal("- true", new[] { rig.Pay(0, id: "x"), rig.Pay(0, id: "x") }.Column("duplicate"));
    }

    [Fact]
    public void A_duplicate_is_told_by_its_declared_values_and_not_by_their_spelling()
    {
        using var rig = new EngineRig(Hits);
        rig.Send("""{"id":"x","at":1772366400,"user":"u","amount":1.50,"trace":1}""");
        Assert.Equal(
            "true",
            rig.Send("""{"amount":"1.5","trace":2,"id":"x","at":"2026-03-01T13:00:00+01:00","user":"u"}""")["duplicate"]?.ToString()
        );
        Assert.Equal(
            "the id \"x\" was used for another event: `amount` was 1.5, and is now 2",
            rig.Pay(0, amount: 2, id: "x")["error"]?.ToString()
        );
    }

    [Fact]
    public void Two_event_types_may_use_one_id()
    {
        using var rig = new EngineRig(
            """
            name: two
            events:
              a: {match: {kind: a}, id: id, key: id, fields: {id: int}}
              b: {id: id, key: id, fields: {id: int}}
            """
        );
        Assert.Equal(
            "- - true",
            new[] { rig.Send("""{"kind":"a","id":7}"""), rig.Send("""{"id":7}"""), rig.Send("""{"id":7}""") }.Column("duplicate")
        );
    }

    [Fact]
    public void Events_without_an_id_get_one_and_are_never_duplicates()
    {
        using var rig = new EngineRig("{name: bare, events: {e: {key: user, fields: {user: text}}}, features: {n: count() per user}}");
        var decisions = new[] { rig.Send("""{"user":"u"}"""), rig.Send("""{"user":"u"}""") };
        Assert.Equal(("ev_000000000001 ev_000000000002", "1 2"), (decisions.Column("id"), decisions.Column("n")));
    }

    [Fact]
    public void An_event_without_a_time_is_never_late_and_leaves_the_clock_alone()
    {
        using var rig = new EngineRig(
            """
            name: mixed
            events:
              note: {match: {kind: note}, key: user, fields: {user: text}}
              pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text}}
            """
        );
        const string Note = """{"kind":"note","user":"u"}""";
        rig.PassTo(0);
        rig.Pay(Day);
        for (int i = 0; i < 5; i++)
            rig.Send(Note);
        Assert.Equal("- true -", new[] { rig.Pay(1), rig.Pay(-Day), rig.Send(Note) }.Column("late"));
    }
}

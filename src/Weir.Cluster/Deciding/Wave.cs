using Weir.Cluster.Groups;
using Weir.Cluster.Keeping;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Deciding;

/// <summary>
/// Decides events whose keys are held, as if one after the other. It goes in passes, each of which gathers from other keys' groups,
/// decides in the events' own, and adds what depended on the decisions. Each step is one call to each group that it concerns.
/// </summary>
internal sealed class Wave(Member member, Ticket ticket)
{
    public List<(string Model, string Cause)> ModelErrors { get; } = [];

    public async Task Decide(List<Flight> flights)
    {
        for (int first = 0, end; first < flights.Count; first = end)
        {
            var pass = flights[first..(end = EndOfPass(flights, first))];
            await Run([.. pass.SelectMany(flight => flight.Now.Errands.Select(errand => (flight, errand, errand.Aggregation)))]);
            for (var waiting = pass; waiting.Count > 0; waiting = waiting.FindAll(flight => flight.Now.Fate == Fate.Waiting))
                await Run(await DecideAtHome(waiting));
            await Run([.. pass.SelectMany(flight => flight.Now.Additions.Select(errand => (flight, errand, 0)))]);
        }
    }

    /// <summary>A pass ends before an event that would read what an earlier one adds only once it is decided.</summary>
    private static int EndOfPass(List<Flight> flights, int first)
    {
        HashSet<(int Store, ulong? Key)> added = [];
        HashSet<int> stores = [];
        for (int end = first; end < flights.Count; end++)
        {
            var uses = flights[end].Now.LateUses;
            if (flights[end].IsCareful)
                return Math.Max(end, first + 1);
            if (
                uses.Exists(use =>
                    use.Key is null ? stores.Contains(use.Store) : added.Contains((use.Store, use.Key)) || added.Contains((use.Store, null))
                )
            )
            {
                return end;
            }

            foreach (var (store, key, _) in uses.Where(use => use.Adds))
            {
                added.Add((store, key));
                stores.Add(store);
            }
        }
        return flights.Count;
    }

    private async Task Run(List<(Flight Flight, Errand Errand, int Slot)> errands)
    {
        var calls = errands.GroupBy(
            item => Member.GroupOf(ticket.Standing, item.Errand.Key),
            async (group, items) =>
                (
                    Items: items,
                    Results: (await member.Group(ticket.Standing, group).Run(ticket, new([.. items.Select(item => item.Errand)]))).Value
                )
        );
        foreach (var (items, results) in await Task.WhenAll(calls))
        {
            foreach (var ((flight, _, slot), result) in items.Zip(results))
            {
                if (result is not null)
                    flight.Now.Reads.Add(new(slot, result));
            }
        }
    }

    /// <summary>Gives what the events that are left still need.</summary>
    private async Task<List<(Flight, Errand, int)>> DecideAtHome(List<Flight> flights)
    {
        var calls = flights.GroupBy(
            flight => Member.GroupOf(ticket.Standing, flight.Key),
            async (group, own) =>
                own.Zip(
                    (
                        await member
                            .Group(ticket.Standing, group)
                            .Decide(ticket, new([.. own.Select(flight => flight.Now.Screened! with { Reads = [.. flight.Now.Reads] })]))
                    ).Value
                )
        );
        List<(Flight, Errand, int)> needs = [];
        foreach (var (flight, answer) in (await Task.WhenAll(calls)).SelectMany(answers => answers))
        {
            if (answer is { Need: { } need })
                needs.Add((flight, need, answer.NeedSlot));
            else if (answer is not null)
                Take(flight, answer);
        }
        // Events that were rejected for an overflow have been counted under other keys already, so those groups must forget this wave.
        var counted = flights.FindAll(flight => flight.Now is { Error: not null } now && now.Errands.Exists(errand => errand.Adds));
        if (counted.Count > 0)
            member.NoteOverflow(counted.SelectMany(flight => flight.Now.Errands).Where(errand => errand.Adds));
        return counted.Count == 0
            ? needs
            : throw new UnavailableException("an event has overflowed a feature, and its wave is decided again");
    }

    private void Take(Flight flight, HomeAnswer answer)
    {
        var now = flight.Now;
        (now.Fate, now.Error, now.Decision, now.Additions) = ((Fate)answer.Verdict, answer.Error, answer.Decision, answer.Additions ?? []);
        ModelErrors.AddRange(answer.ModelErrors ?? []);
    }
}

using System.Diagnostics;
using Weir.Cluster.Keeping;
using Weir.Engine.Records;
using Weir.Storage.Hosting;

namespace Weir.Cluster.Deciding;

/// <summary>
/// Takes some submissions through the cluster, a wave at a time: claim, decide, commit, release. Only the commit leaves anything
/// behind, so a wave that fails before it is simply tried again, in a new generation.
/// </summary>
internal sealed class Exchange(Member member)
{
    private readonly long _began = Stopwatch.GetTimestamp();
    private List<Flight> _pending = [];
    private List<Submission> _submissions = [];
    private Standing _standing = null!;
    private PackView _view = null!;
    private Holder _holder = null!;
    private long _progressed = Stopwatch.GetTimestamp();
    private bool _isInDoubt;

    /// <summary>Says which submissions may no longer be decided, once the wave knows the keys in force.</summary>
    public Func<Submission, bool> IsRefused { get; init; } = _ => false;

    /// <summary>False if another version of the pack is in force. Records that are settled by then stay so.</summary>
    /// <exception cref="UnavailableException">Some records may have been decided, and none of those is lost.</exception>
    public async Task<bool> Decide(List<Submission> submissions)
    {
        _submissions = submissions;
        for (bool isFirst = true; ; isFirst = false)
        {
            try
            {
                await Use(
                    isFirst && member.Standing is { } known && submissions.TrueForAll(submission => submission.Version == known.Version)
                        ? known
                        : await member.Refresh()
                );
                if (submissions.Exists(submission => submission.Version != _standing.Version))
                    return false;
                _pending = _view.FlightsOf(_submissions);
                await RunWaves();
                return true;
            }
            catch (BusyException)
            {
                throw new UnavailableException("other requests hold these keys; send the events again");
            }
            catch (Exception error)
            {
                member.Spoil(_standing, error);
                if (_isInDoubt || Stopwatch.GetElapsedTime(_progressed) > ClusterLimits.RequestPatience)
                    throw Member.Unavailable(error);
                await Task.Delay(isFirst ? 0 : 100);
            }
        }
    }

    /// <summary>Decides debts for the keeper, which lends them again if this fails.</summary>
    public async Task Pay(Standing standing, Debt[] debts)
    {
        try
        {
            await Use(standing);
            _pending = _view.FlightsOf(debts);

            await RunWaves();
        }
        catch (Exception error)
        {
            member.Spoil(standing, error);
        }
    }

    private async Task Use(Standing standing) =>
        (_standing, _holder, _view) = (standing, new(member, standing), await member.ViewFor(standing));

    private async Task RunWaves()
    {
        for (bool isDone = false; !isDone;)
        {
            var wanted = NextWave();
            var flights = await _holder.Claim(wanted);
            if (
                flights.Count == 0 && wanted.Count > 0
                || await member.Keeper.Open(_standing.Generation, flights.Count, flights.Exists(flight => flight.Debt is not null))
                    is not { } ticket
            )
            {
                await _holder.Release(null, [], []);
                // Debts have a patience of their own, at the keeper.
                if (
                    Stopwatch.GetElapsedTime(_progressed) > ClusterLimits.RequestPatience
                    && !_pending.Exists(flight => flight.Debt is not null)
                )
                {
                    throw new BusyException();
                }

                await Task.Delay(Random.Shared.Next(1, 4));
                continue;
            }
            if (ticket.Standing.Generation != _standing.Generation)
                throw new UnavailableException("the key groups are being started");
            isDone = await RunWave(ticket, flights);
            _progressed = Stopwatch.GetTimestamp();
        }
    }

    private async Task<bool> RunWave(Ticket ticket, List<Flight> flights)
    {
        _view = await member.ViewFor(ticket.Standing);
        HashSet<Submission?> refused = [.. _submissions.Where(IsRefused)];
        _submissions = _submissions.FindAll(submission => !refused.Contains(submission));
        _pending.RemoveAll(flight => refused.Contains(flight.Submission));
        flights.RemoveAll(flight => refused.Contains(flight.Submission));

        var wave = new Wave(member, ticket);
        long numbered = _view.Screen.Run(ticket, _view, flights);
        foreach (var flight in flights.Where(flight => flight.Now.Errands.Exists(errand => errand.Adds && member.HasOverflowed(errand))))
            flight.BeCareful();
        await wave.Decide(flights.FindAll(flight => flight.Now.Fate == Fate.Waiting));
        var settlement = new Settlement(flights, [.. _pending.Except(flights)], _submissions, _view.Pack.IsProtected);
        _isInDoubt = true;
        var debts = await member.Keeper.Commit(settlement.For(ticket, numbered, wave, Stopwatch.GetElapsedTime(_began)));
        _isInDoubt = false;
        var fedBack = _view.FlightsOf(debts ?? throw new UnavailableException("the key groups are being started"));
        settlement.Apply();
        member.CountEvents(flights.Count);
        _pending = [.. fedBack, .. settlement.Left];
        try
        {
            // What an event has fed back is decided before any later event of its key.
            await _holder.Release(ticket, flights, _pending.Where(flight => flight.IsFedBack).Select(flight => flight.Key));
        }
        catch (Exception error) when (_pending.Count == 0)
        {
            member.Spoil(_standing, error);
        }
        return _pending.Count == 0;
    }

    /// <summary>The longest start of what is left in which no event has to wait for another to be logged.</summary>
    private List<Flight> NextWave()
    {
        var (wave, ids, feeding, bytes) = (new List<Flight>(), new Dictionary<UInt128, Flight>(), new HashSet<string>(), 0);
        long overtaking = long.MaxValue;
        bool isOneEvent = _submissions is [{ Records.Count: 1 }];
        foreach (var flight in _pending.Take(ClusterLimits.WaveEvents))
        {
            if (
                bytes > ClusterLimits.WaveBytes
                || feeding.Contains(flight.Key)
                || isOneEvent && feeding.Count > 0
                || wave is [{ Debt: not null }, ..] && flight.Debt is null
            )
            {
                break;
            }
            // What is fed back comes in the next wave, and must not be late by then.
            long? time = new EventRecord(flight.Event) is { IsTimeless: false } timed ? timed.Time : null;
            if (time >= overtaking)
                break;
            if (flight.IdHash is { } id && !ids.TryAdd(id, flight))
            {
                // A plain repeat changes nothing, so later events need not wait for it.
                if (!flight.Type.TakesChanges && new EventRecord(ids[id].Event).Fields.SequenceEqual(new EventRecord(flight.Event).Fields))
                    continue;
                break;
            }
            wave.Add(flight);
            bytes += flight.Event.Length;
            if (_view.Plan.FeedsBack[flight.Type.Index] && feeding.Add(flight.Key))
                overtaking = Math.Min(overtaking, time + _view.Pack.LatenessMicros ?? long.MaxValue);
        }
        return wave;
    }

    private sealed class BusyException : Exception;
}

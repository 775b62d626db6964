using Weir.Server.Operations;

namespace Weir.Cluster.Front;

/// <summary>Holds a node's request times until they go to the keeper, whose metrics are the cluster's.</summary>
internal sealed class RequestSample : IRequestMetrics
{
    private const int MostKept = 20_000;

    private readonly Lock _gate = new();
    private List<(bool, double)> _requests = [];
    private long _overloaded;

    public void Answered(bool isBatch, double seconds)
    {
        lock (_gate)
        {
            if (_requests.Count < MostKept)
                _requests.Add((isBatch, seconds));
        }
    }

    public void Overloaded(long requests) => Interlocked.Add(ref _overloaded, requests);

    public ((bool, double)[] Requests, long Overloaded) Take()
    {
        lock (_gate)
        {
            (var taken, _requests) = (_requests, []);
            return ([.. taken], Interlocked.Exchange(ref _overloaded, 0));
        }
    }
}

namespace Weir.Server.Operations;

/// <summary>Is told how event requests went.</summary>
internal interface IRequestMetrics
{
    void Answered(bool isBatch, double seconds);

    void Overloaded(long requests);
}

namespace Weir.Engine;

/// <summary>Ends the evaluation of one event. No state has changed by then.</summary>
internal sealed class RejectionException(string message) : Exception(message)
{
    public static RejectionException Overflow(string where) => new($"{where} overflows: its result is too large for its type");
}

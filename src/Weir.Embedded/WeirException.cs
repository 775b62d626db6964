namespace Weir;

/// <summary>Weir could not do what was asked. The message names the cause.</summary>
public class WeirException : Exception
{
    internal WeirException(string message, Exception? cause = null)
        : base(message, cause) { }
}

/// <summary>An event cannot be read, fails its type's <c>require</c>, or reuses an id with other values. Sending it again will not help.</summary>
public sealed class EventRejectedException : WeirException
{
    internal EventRejectedException(string message)
        : base(message) { }
}

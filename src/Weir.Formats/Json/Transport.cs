namespace Weir.Formats.Json;

/// <summary>The members that say how a record came, beside its own.</summary>
internal static class Transport
{
    /// <summary>A row's table.</summary>
    public const string TableMember = "__table";

    /// <summary>A message's topic, key, timestamp and headers. It is added only for a type that reads it.</summary>
    public const string KafkaMember = "__kafka";
}

namespace Weir.Engine.State;

internal delegate void StateVisitor(ReadOnlySpan<byte> key, ReadOnlySpan<byte> state);

/// <summary>Where keys' state goes when it is saved, and comes from when a cold key returns. The host supplies it.</summary>
internal interface IStateBackend
{
    /// <summary>Nothing for a key that was never saved.</summary>
    ReadOnlySpan<byte> Load(int table, ReadOnlySpan<byte> key);

    /// <summary>The state may be deleted once the horizon has reached <paramref name="expiresAt"/>, and at once if it is empty.</summary>
    void Save(int table, ReadOnlySpan<byte> key, long expiresAt, ReadOnlySpan<byte> state);

    /// <summary>Visits every saved key of a table.</summary>
    void Scan(int table, StateVisitor visit);
}

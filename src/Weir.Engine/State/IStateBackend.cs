namespace Weir.Engine.State;

/// <summary>Where keys' state goes when it is saved, and comes from when a cold key returns. The host supplies it.</summary>
internal interface IStateBackend
{
    /// <summary>Nothing for a key that was never saved.</summary>
    ReadOnlySpan<byte> Load(int table, ReadOnlySpan<byte> key);

    /// <summary>The state may be deleted once the horizon has reached <paramref name="expiresAt"/>.</summary>
    void Save(int table, ReadOnlySpan<byte> key, long expiresAt, ReadOnlySpan<byte> state);
}

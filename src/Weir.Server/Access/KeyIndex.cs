using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using Weir.Language.Values;
using Weir.Storage.Records;

namespace Weir.Server.Access;

/// <summary>Finds who an API key belongs to. A stored key is 256 random bits, so its plain SHA-256 is safe to keep.</summary>
internal sealed class KeyIndex(string? environmentKey)
{
    private const string Scheme = "Bearer ";

    /// <summary>Kestrel keeps the same string for a header that a connection repeats, so each connection's key is hashed once.</summary>
    private readonly ConditionalWeakTable<string, byte[]> _hashes = [];
    private volatile Dictionary<byte[], Caller> _callers = new(BytesComparer.Instance);
    private volatile HashSet<string> _names = [];

    /// <summary>Takes an <c>Authorization</c> header.</summary>
    public Caller? Find(string header) =>
        header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? _callers.GetValueOrDefault(
                _hashes.GetOrAdd(header, static text => SHA256.HashData(Encoding.UTF8.GetBytes(text[Scheme.Length..].Trim())))
            )
            : null;

    public bool Knows(string caller) => _names.Contains(caller);

    public void Use(IEnumerable<StoredKey> keys)
    {
        var callers = keys.Where(key => key.Revoked is null)
            .ToDictionary(
                key => key.Hash,
                key => new Caller($"{key.Name} ({key.Id})", Roles.Parse(key.Role)!.Value),
                BytesComparer.Instance
            );
        if (environmentKey is not null)
            callers.TryAdd(SHA256.HashData(Encoding.UTF8.GetBytes(environmentKey)), new("WEIR_API_KEY", Role.Admin));
        (_names, _callers) = ([.. callers.Values.Select(caller => caller.Name)], callers);
    }
}

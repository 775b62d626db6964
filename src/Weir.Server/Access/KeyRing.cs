using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Server.Access;

/// <summary><paramref name="Key"/> is the secret, and is there only in the answer that creates it.</summary>
internal sealed record KeyView(string Id, string Name, string Role, string Created, string? Revoked = null, string? Key = null);

internal sealed record NewKey(string Name, string Role);

/// <summary>Makes and revokes API keys. The one from the environment is never stored.</summary>
internal sealed class KeyRing : IDisposable
{
    private const int SecretBytes = 32,
        IdDigits = 12,
        LongestSecretBytes = 512;

    private readonly Node _node;

    private readonly SemaphoreSlim _oneChange = new(1);

    public KeyRing(Node node, string? environmentKey)
    {
        (_node, Index) = (node, new(environmentKey));
        Reload();
        // A write that failed may have reached the disk after all.
        node.Troubled += _ =>
        {
            if (node.Trouble is null)
                Reload();
        };
    }

    public KeyIndex Index { get; }

    public static bool IsUsable(string key) => key.Length is > 0 and <= LongestSecretBytes && key.All(c => c is > ' ' and < '\x7F');

    public List<KeyView> List() => [.. Stored().OrderBy(key => key.Created).Select(View)];

    public Task<KeyView> Create(NewKey wanted, string author) => Change(author, "key.create", keys =>
        {
            if (Roles.Parse(wanted.Role) is null)
                throw ApiException.BadRequest($"no role `{Wording.Shorten(wanted.Role)}`; {Wording.Choose(wanted.Role, Roles.Names)}");
            if (
                wanted.Name.Length > ServerLimits.NameChars
                || string.IsNullOrWhiteSpace(wanted.Name)
                || Wording.Printable(wanted.Name) != wanted.Name
            )
            {
                throw ApiException.BadRequest($"a key's name is 1 to {ServerLimits.NameChars} printable characters");
            }

            if (keys.Count(key => key.Revoked is null) >= ServerLimits.ApiKeys)
            {
                throw new ApiException(
                    StatusCodes.Status409Conflict,
                    $"there are {ServerLimits.ApiKeys:N0} keys already; revoke one first"
                );
            }

            string secret = "weir_" + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(SecretBytes));
            return (
                new(
                    RandomNumberGenerator.GetHexString(IdDigits, lowercase: true),
                    wanted.Name,
                    wanted.Role,
                    SHA256.HashData(Encoding.UTF8.GetBytes(secret)),
                    _node.Options.Now,
                    null
                ),
                secret
            );
        });

    public Task<KeyView> Revoke(string id, string author) =>
        Change(author, "key.revoke", keys =>
            keys.Find(key => key.Id == id && key.Revoked is null) is { } found
                ? (found with { Revoked = _node.Options.Now }, null)
                : throw ApiException.NotFound("no key in use has that id; list the keys to see their ids")
        );

    public void Dispose() => _oneChange.Dispose();

    private static KeyView View(StoredKey key) =>
        new(key.Id, key.Name, key.Role, IsoTime.ToString(key.Created), key.Revoked is { } time ? IsoTime.ToString(time) : null);

    private List<StoredKey> Stored() => Shelves.ApiKeys.Read(_node.Stores.Log);

    private async Task<KeyView> Change(string author, string action, Func<List<StoredKey>, (StoredKey Key, string? Secret)> make)
    {
        await _oneChange.WaitAsync();
        try
        {
            var (key, secret) = make(Stored());
            await _node.Sequencer.Run(ledger =>
            {
                Shelves.ApiKeys.Put(ledger.Log.Writes, Shelves.ApiKeys.KeyOf(key.Id), key);
                ledger.Journal.Audit(author, action, key.Id, $"{key.Name}, {key.Role}");
                return true;
            });
            Reload();
            return View(key) with { Key = secret };
        }
        finally
        {
            _oneChange.Release();
        }
    }

    private void Reload()
    {
        lock (_oneChange)

            Index.Use(Stored());
    }
}

using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Server.Access;

/// <summary><paramref name="SignIn"/> is <c>password</c>, <c>provider</c> or <c>invited</c>. <paramref name="Link"/> is a path, and is there only in the answer that makes it.</summary>
internal sealed record UserView(string Name, string Role, string SignIn, string Created, string? Link = null);

internal sealed record NewUser(string Name, string Role);

internal sealed record UserRole(string Role);

/// <summary>The people who may use the console. Links and sessions are random secrets, of which only hashes are stored.</summary>
internal sealed class Accounts
{
    public const string LinkPath = "/welcome?token=";
    private const long LinkMicros = 3 * Micros.Day;

    private static readonly string[] Reserved = ["weir", "simulator", "WEIR_API_KEY"];

    private readonly Node _node;
    private readonly Turns _turns = new();
    private volatile Dictionary<string, StoredUser> _users = [];

    public Accounts(Node node)
    {
        _node = node;
        Reload();

        // A write that failed may have reached the disk after all.
        node.Troubled += _ =>
        {
            if (node.Trouble is null)
                Reload();
        };
    }

    public static string[] RoleNames { get; } = Needs.Viewer.RoleNames;

    public IEnumerable<StoredUser> All => _users.Values;

    public static string NewSecret() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    public static byte[] HashOf(string secret) => SHA256.HashData(Encoding.UTF8.GetBytes(secret));

    public StoredUser? Named(string name) => _users.GetValueOrDefault(name);

    public List<UserView> List() => [.. All.OrderBy(user => user.Name, StringComparer.OrdinalIgnoreCase).Select(View)];

    /// <summary>Creates a user, with the link at which they choose a password.</summary>
    public Task<UserView> Invite(NewUser wanted, string author) =>
        WithLink(wanted.Name, author, "user.create", old =>
            old is null ? Fresh(wanted) : throw ApiException.Conflict($"there is a user `{old.Name}` already")
        );

    /// <summary>Ends their password and sessions, and gives a link at which they choose another.</summary>
    public Task<UserView> Reset(string name, string author) =>
        WithLink(name, author, "user.reset", old =>
            Existing(old, name) is { Subject: null } user
                ? user with
                {
                    PasswordHash = null,
                    Sessions = [],
                }
                : throw ApiException.Conflict("that user signs in with the provider, and has no password")
        );

    public async Task<UserView> SetRole(string name, string role, string author) =>
        View(await Change(name, author, "user.role", old => Other(old, name, author) with { Role = CheckRole(role) }));

    public async Task<UserView> Remove(string name, string author) => View(await Change(name, author, "user.remove", old =>
            {
                Other(old, name, author);
                return null;
            }));

    /// <exception cref="ApiException">The name or the role will not do, or there are too many users.</exception>
    public StoredUser Fresh(NewUser wanted)
    {
        if (
            wanted.Name.Length is 0 or > ServerLimits.NameChars
            || !char.IsLetterOrDigit(wanted.Name[0])
            || !wanted.Name.All(c => char.IsLetterOrDigit(c) || c is '.' or '_' or '-' or '@' or '+')
        )
        {
            throw ApiException.BadRequest(
                $"a user's name is 1 to {ServerLimits.NameChars} letters, digits, `.`, `_`, `-`, `+` and `@`, starting with a letter or digit"
            );
        }

        if (Reserved.Contains(wanted.Name, StringComparer.OrdinalIgnoreCase))
            throw ApiException.BadRequest($"Weir itself goes by `{wanted.Name}` in the audit trail; choose another name");
        return _users.Count < ServerLimits.Users
            ? new(wanted.Name, CheckRole(wanted.Role), _node.Options.Now)
            : throw ApiException.Conflict($"there are {ServerLimits.Users:N0} users already; remove one first");
    }

    /// <summary>Replaces a user with what is made of them, or with null removes them. It gives the user as they last were.</summary>
    public Task<StoredUser> Change(string name, string author, string action, Func<StoredUser?, StoredUser?> make) =>
        _turns.Take(async () =>
        {
            var (old, key) = (Named(name), Shelves.Users.KeyOf(name.ToUpperInvariant()));
            var made = make(old);
            var user = made ?? Existing(old, name);
            await _node.Sequencer.Run(ledger =>
            {
                if (made is null)
                    ledger.Log.Writes.Delete(Family.Records, key);
                else
                    Shelves.Users.Put(ledger.Log.Writes, key, made);
                ledger.Journal.Audit(author, action, user.Name, user.Role);
                return true;
            });
            Reload();
            return user;
        });

    private static UserView View(StoredUser user) =>
        new(
            user.Name,
            user.Role,
            user.Subject is not null ? "provider"
                : user.PasswordHash is not null ? "password"
                : "invited",
            IsoTime.ToString(user.Created)
        );

    private static string CheckRole(string role) =>
        RoleNames.Contains(role)
            ? role
            : throw ApiException.BadRequest($"a user has no role `{Wording.Shorten(role)}`; {Wording.Choose(role, RoleNames)}");

    private static StoredUser Existing(StoredUser? user, string name) =>
        user ?? throw ApiException.NotFound($"there is no user `{Wording.Shorten(name)}`");

    // So that the last admin cannot lock everyone out.
    private static StoredUser Other(StoredUser? user, string name, string author) =>
        Existing(user, name) is var found && found.Name != author
            ? found
            : throw ApiException.Conflict("ask another admin to change or remove your own account");

    private async Task<UserView> WithLink(string name, string author, string action, Func<StoredUser?, StoredUser> make)
    {
        string secret = NewSecret();
        return View(
            await Change(name, author, action, old => make(old) with { Link = new(HashOf(secret), _node.Options.Now + LinkMicros) })
        ) with
        {
            Link = LinkPath + secret,
        };
    }

    private void Reload() =>
        _users = Shelves.Users.Read(_node.Stores.Log).ToDictionary(user => user.Name, StringComparer.OrdinalIgnoreCase);
}

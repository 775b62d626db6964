using System.Security.Claims;
using System.Security.Cryptography;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Server;
using Weir.Server.Access;
using Weir.Storage;
using Weir.Storage.Hosting;
using Weir.Storage.Records;

namespace Weir.Web.Access;

/// <summary>Starts and ends sessions. A cookie holds only a session's secret, so a change of role or a sign-out counts at once.</summary>
internal sealed class SignIns(Node node, Accounts accounts) : IDisposable
{
    public const string Scheme = "console";
    private const string SessionClaim = "session",
        DemoUser = "demo";

    private static readonly PasswordHasher<string> Hasher = new(
        Microsoft.Extensions.Options.Options.Create(new PasswordHasherOptions { IterationCount = 220_000 })
    );
    private static readonly Lazy<string> NobodysHash = new(() => Hasher.HashPassword("", Accounts.NewSecret()));

    private readonly PartitionedRateLimiter<(string Who, int Most)> _attempts = PartitionedRateLimiter.Create<
        (string Who, int Most),
        string
    >(key => RateLimitPartition.GetFixedWindowLimiter(key.Who, _ => new() { PermitLimit = key.Most, Window = TimeSpan.FromMinutes(1) }));

    // Hashing is slow on purpose, and must not take every core from deciding.
    private readonly Turns _hashing = new();
    private StoredTicket? _firstAdmin,
        _demo;

    /// <summary>A path at which the first user makes their own account, within the hour. Null once there is an admin who can sign in.</summary>
    public string? NewFirstAdminLink() => HasAdmin ? null : Accounts.LinkPath + Issue(ref _firstAdmin, Micros.Hour);

    /// <summary>A path that signs anyone in as an admin, for as long as this process runs.</summary>
    public string NewDemoLink() => Accounts.LinkPath + Issue(ref _demo, 365 * Micros.Day);

    public bool IsFirstAdminLink(string secret) => !HasAdmin && Opens(_firstAdmin, secret);

    public StoredUser? Invited(string secret) => accounts.All.FirstOrDefault(user => Opens(user.Link, secret));

    /// <summary>Null if the session has ended.</summary>
    public Caller? CallerOf(ClaimsPrincipal cookie) =>
        accounts.Named(cookie.Identity?.Name ?? "") is { } user
        && cookie.FindFirstValue(SessionClaim) is { } secret
        && user.Sessions.Any(session => Opens(session, secret))
            ? new(user.Name, Roles.Parse(user.Role)!.Value)
            : null;

    public async Task WithPassword(HttpContext context, string name, string password)
    {
        name = Wording.Shorten(name.Trim(), ServerLimits.NameChars);
        Throttle($"address {context.Connection.RemoteIpAddress}", ConsoleLimits.AttemptsPerAddress);
        Throttle($"name {name.ToUpperInvariant()}", ConsoleLimits.AttemptsPerName);

        // An unknown name takes as long as a wrong password.
        string? hash = accounts.Named(name)?.PasswordHash;
        var result = await _hashing.Take(() =>
            Task.Run(() =>
                Hasher.VerifyHashedPassword("", hash ?? NobodysHash.Value, Wording.Shorten(password, ConsoleLimits.LongestPassword))
            )
        );
        var wrong = new ApiException(StatusCodes.Status401Unauthorized, "the name or the password is wrong");
        await Give(
            context,
            result == PasswordVerificationResult.Failed
                ? throw wrong
                : await Begin(name, "user.sign-in", user => user?.PasswordHash == hash ? user! : throw wrong)
        );
    }

    /// <summary>Spends a link. <paramref name="name"/> counts only for the first admin.</summary>
    public async Task WithLink(HttpContext context, string secret, string name, string password)
    {
        if (password.Length is < ConsoleLimits.ShortestPassword or > ConsoleLimits.LongestPassword)
        {
            throw ApiException.BadRequest(
                $"a password has from {ConsoleLimits.ShortestPassword} to {ConsoleLimits.LongestPassword} characters"
            );
        }

        Throttle($"address {context.Connection.RemoteIpAddress}", ConsoleLimits.AttemptsPerAddress);
        string hash = await _hashing.Take(() => Task.Run(() => Hasher.HashPassword("", password)));
        StoredUser Claim(StoredUser? user) =>
            user is not null && Opens(user.Link, secret) ? user
            : !IsFirstAdminLink(secret) ? throw ApiException.Forbidden("this link has been used, or has expired")
            : user is null ? accounts.Fresh(new(name.Trim(), Role.Admin.Name()))
            : throw ApiException.Conflict($"there is a user `{user.Name}` already");
        await Give(
            context,
            await Begin(Invited(secret)?.Name ?? name.Trim(), "user.set-password", user =>
                Claim(user) with
                {
                    PasswordHash = hash,
                    Link = null,
                }
            )
        );
        _firstAdmin = HasAdmin ? null : _firstAdmin;
    }

    /// <summary>False if the secret is not the demo's.</summary>
    public async Task<bool> TryDemo(HttpContext context, string secret)
    {
        if (!Opens(_demo, secret))
            return false;
        await Give(context, await Begin(DemoUser, "user.sign-in", user => user ?? accounts.Fresh(new(DemoUser, Role.Admin.Name()))));
        return true;
    }

    /// <summary>A user is known by the provider's subject, so nobody takes over an account by taking its name.</summary>
    public Task<ClaimsPrincipal> WithProvider(string subject, string name, Role role)
    {
        name = accounts.All.FirstOrDefault(user => user.Subject == subject)?.Name ?? name;
        return Begin(name, "user.sign-in", user => user is null ? accounts.Fresh(new(name, role.Name())) with { Subject = subject }
            : user.Subject == subject ? user with { Role = role.Name() }
            : throw ApiException.Conflict("another user has this name"));
    }

    public async Task End(ClaimsPrincipal cookie)
    {
        if (CallerOf(cookie) is { Name: var name })
        {
            await accounts.Change(name, name, "user.sign-out", user =>
                user is null
                    ? null
                    : user with
                    {
                        Sessions = [.. user.Sessions.Where(session => !Opens(session, cookie.FindFirstValue(SessionClaim)!))],
                    }
            );
        }
    }

    public void Dispose() => _attempts.Dispose();

    private bool HasAdmin => accounts.All.Any(user => user.Role == Role.Admin.Name() && (user.PasswordHash ?? user.Subject) is not null);

    private static Task Give(HttpContext context, ClaimsPrincipal cookie) => context.SignInAsync(Scheme, cookie);

    private string Issue(ref StoredTicket? ticket, long lifeMicros)
    {
        string secret = Accounts.NewSecret();
        ticket = new(Accounts.HashOf(secret), node.Options.Now + lifeMicros);
        return secret;
    }

    private bool Opens(StoredTicket? ticket, string secret) =>
        ticket?.Expires > node.Options.Now && CryptographicOperations.FixedTimeEquals(ticket.Hash, Accounts.HashOf(secret));

    private void Throttle(string who, int most)
    {
        using var attempt = _attempts.AttemptAcquire((who, most));
        if (!attempt.IsAcquired)
            throw new ApiException(StatusCodes.Status429TooManyRequests, "there have been too many attempts; wait a minute");
    }

    private async Task<ClaimsPrincipal> Begin(string name, string action, Func<StoredUser?, StoredUser> admit)
    {
        StoredTicket? session = null;
        string secret = Issue(ref session, ConsoleLimits.SessionMicros);
        var stored = await accounts.Change(name, accounts.Named(name)?.Name ?? name, action, old =>
        {
            var user = admit(old);
            return user with { Sessions = [.. user.Sessions.Append(session!).TakeLast(ConsoleLimits.SessionsPerUser)] };
        });
        return new(new ClaimsIdentity([new(ClaimTypes.Name, stored.Name), new(SessionClaim, secret)], Scheme));
    }
}

namespace Weir.Server.Access;

/// <summary>Each role is one bit, so that a route can name the set that it lets in.</summary>
[Flags]
internal enum Role
{
    Ingest = 1,
    Viewer = 2,
    Analyst = 4,
    Admin = 8,
}

/// <summary>Who made a request. <paramref name="Name"/> is what the audit trail shows.</summary>
internal sealed record Caller(string Name, Role Role)
{
    public static ValueTask<Caller?> BindAsync(HttpContext context) => ValueTask.FromResult((Caller?)context.Features[typeof(Caller)]);
}

/// <summary>A route's metadata. One without it is open to admins alone.</summary>
internal sealed record Needs(Role? AnyOf)
{
    public static Needs NoKey { get; } = new((Role?)null);
    public static Needs Ingest { get; } = new(Role.Ingest | Role.Admin);
    public static Needs IngestOrAnalyst { get; } = new(Role.Ingest | Role.Analyst | Role.Admin);
    public static Needs Viewer { get; } = new(Role.Viewer | Role.Analyst | Role.Admin);
    public static Needs Analyst { get; } = new(Role.Analyst | Role.Admin);
    public static Needs Admin { get; } = new(Role.Admin);

    public bool Admits(Role role) => (AnyOf & role) != 0;

    public string[] RoleNames => [.. Enum.GetValues<Role>().Where(role => AnyOf?.HasFlag(role) == true).Select(Roles.Name)];
}

internal static class Roles
{
    public static string[] Names { get; } = [.. Enum.GetValues<Role>().Select(Name)];

    public static string Name(this Role role) => role.ToString().ToLowerInvariant();

    public static Role? Parse(string name) => Names.Contains(name) ? Enum.Parse<Role>(name, ignoreCase: true) : null;
}

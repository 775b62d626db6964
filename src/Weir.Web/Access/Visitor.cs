using System.Security.Claims;
using Microsoft.AspNetCore.Components.Authorization;
using Microsoft.AspNetCore.Http;
using Weir.Language.Diagnostics;
using Weir.Server;
using Weir.Server.Access;

namespace Weir.Web.Access;

/// <summary>Who has this tab open. Their role is looked up whenever it is asked for.</summary>
internal sealed class Visitor(AuthenticationStateProvider state, SignIns signIns)
{
    /// <summary>Null once their session has ended.</summary>
    public Caller? Caller => signIns.CallerOf(Cookie);

    // On the server this task is complete before any component is made.
    private ClaimsPrincipal Cookie => state.GetAuthenticationStateAsync().GetAwaiter().GetResult().User;

    public bool May(Needs needs) => Caller is { } caller && needs.Admits(caller.Role);

    public Caller Require(Needs needs) =>
        Caller is not { } caller ? throw new ApiException(StatusCodes.Status401Unauthorized, "your session has ended; sign in again")
        : needs.Admits(caller.Role) ? caller
        : throw ApiException.Forbidden($"this needs the role {Wording.List(needs.RoleNames, "or")}, and you have `{caller.Role.Name()}`");

    public Task SignOut() => signIns.End(Cookie);
}

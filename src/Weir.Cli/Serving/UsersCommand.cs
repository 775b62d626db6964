using System.CommandLine;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Server.Access;
using Weir.Server.Api;
using Weir.Server.Operations;

namespace Weir.Cli.Serving;

internal sealed class UsersCommand : Command
{
    private readonly ServerArguments _server;
    private readonly Argument<string> _name = new("NAME") { Description = "The name that they sign in with" };
    private readonly Option<string> _role = new Option<string>("--role")
    {
        Description = "What they may do",
        Required = true,
    }.AcceptOnlyFromAmong(Accounts.RoleNames);

    public UsersCommand()
        : base("users", "Manage who may use a server's console, whether it is running or not")
    {
        _server = new(this);
        Command invite = new("invite", "Create a user, and print the link at which they choose a password") { _name, _role },
            reset = new("reset", "End a user's password and sessions, and print a new link") { _name },
            list = new("list", "List the users");
        invite.SetAction((parsed, _) => Invite(parsed));
        reset.SetAction((parsed, _) => Reset(parsed));
        list.SetAction((parsed, _) => List(parsed));
        foreach (var command in new[] { invite, reset, list })
            Add(command);
    }

    private static void ShowLink(UserView user)
    {
        Messages.Note($"{user.Name} chooses a password at this path of the console, within three days.");
        Console.WriteLine(user.Link);
    }

    private async Task Invite(ParseResult parsed)
    {
        var wanted = new NewUser(parsed.GetRequiredValue(_name), parsed.GetRequiredValue(_role));
        ShowLink(await Use(parsed, accounts => accounts.Invite(wanted, ControlSocket.LocalUser), HttpMethod.Post, "v1/users", wanted));
    }

    private async Task Reset(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_name);
        ShowLink(
            await Use(
                parsed,
                accounts => accounts.Reset(name, ControlSocket.LocalUser),
                HttpMethod.Post,
                $"v1/users/{Uri.EscapeDataString(name)}/reset"
            )
        );
    }

    private async Task List(ParseResult parsed)
    {
        foreach (
            var user in (
                await Use(parsed, accounts => Task.FromResult(new Page<UserView>(accounts.List())), HttpMethod.Get, "v1/users")
            ).Rows
        )
        {
            Console.WriteLine(Wording.Printable($"{user.Role,-7} {user.SignIn,-8} {user.Name}"));
        }
    }

    private Task<T> Use<T>(ParseResult parsed, Func<Accounts, Task<T>> offline, HttpMethod method, string path, object? body = null) =>
        _server.Use(parsed, node => offline(new(node)), client => ServerArguments.Ask<T>(client, method, path, body));
}

using System.CommandLine;
using Weir.Cli.Terminal;
using Weir.Language.Diagnostics;
using Weir.Server.Access;
using Weir.Server.Api;
using Weir.Server.Operations;

namespace Weir.Cli.Serving;

internal sealed class KeysCommand : Command
{
    private readonly ServerArguments _server;
    private readonly Argument<string> _name = new("NAME") { Description = "Who or what the key is for" };
    private readonly Argument<string> _id = new("ID") { Description = "The id that `weir keys list` shows" };
    private readonly Option<string> _role = new Option<string>("--role")
    {
        Description = "What the key may do",
        Required = true,
    }.AcceptOnlyFromAmong(Roles.Names);

    public KeysCommand()
        : base("keys", "Manage a server's API keys, whether it is running or not")
    {
        _server = new(this);
        Command create = new("create", "Create a key, and print its secret once") { _name, _role },
            list = new("list", "List the keys"),
            revoke = new("revoke", "Revoke a key") { _id };
        create.SetAction((parsed, _) => Create(parsed));
        list.SetAction((parsed, _) => List(parsed));
        revoke.SetAction((parsed, _) => Revoke(parsed));
        foreach (var command in new[] { create, list, revoke })
            Add(command);
    }

    private async Task Create(ParseResult parsed)
    {
        var wanted = new NewKey(parsed.GetRequiredValue(_name), parsed.GetRequiredValue(_role));
        var key = await Use(parsed, keys => keys.Create(wanted, ControlSocket.LocalUser), HttpMethod.Post, "v1/keys", wanted);
        Messages.Note($"Created the {key.Role} key {key.Id}. Its secret is shown only now.");
        Console.WriteLine(key.Key);
    }

    private async Task List(ParseResult parsed)
    {
        var page = await Use(parsed, keys => Task.FromResult(new Page<KeyView>(keys.List())), HttpMethod.Get, "v1/keys");
        foreach (var key in page.Rows)
        {
            Console.WriteLine(
                Wording.Printable(
                    $"{key.Id}  {key.Role,-7}  {key.Created[.."0000-00-00".Length]}  {key.Name}{(key.Revoked is null ? "" : "  (revoked)")}"
                )
            );
        }
    }

    private async Task Revoke(ParseResult parsed)
    {
        string id = parsed.GetRequiredValue(_id);
        var key = await Use(
            parsed,
            keys => keys.Revoke(id, ControlSocket.LocalUser),
            HttpMethod.Delete,
            $"v1/keys/{Uri.EscapeDataString(id)}"
        );
        Messages.Note($"Revoked the key {key.Id} of {key.Name}.");
    }

    private Task<T> Use<T>(ParseResult parsed, Func<KeyRing, Task<T>> offline, HttpMethod method, string path, object? body = null) =>
        _server.Use(
            parsed,
            async node =>
            {
                using var keys = new KeyRing(node, null);
                return await offline(keys);
            },
            client => ServerArguments.Ask<T>(client, method, path, body)
        );
}

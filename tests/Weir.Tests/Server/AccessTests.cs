using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.RegularExpressions;
using static Weir.Tests.Support.ServerRig;

namespace Weir.Tests.Server;

public sealed partial class AccessTests : IDisposable
{
    private static readonly string[] Roles = ["ingest", "viewer", "analyst", "admin"];

    // Written out here, so that the test does not take the server's word for it.
    private static readonly (string Routes, string Roles)[] Allowed =
    [
        ("POST /v1/events$", "ingest admin"),
        ("POST /v1/(events/dry-run|labels)", "ingest analyst admin"),
        (
            "GET /(metrics|v1/(decisions|features|lists|pack|rejected|reports|outputs|views|connectors|set-aside|labels|cases|cluster|performance|experiments|challenger))",
            "viewer analyst admin"
        ),
        (" /v1/(lists|rejected|set-aside|cases|pack/check|pack/proposals(/9)?$|backtest|challenger$)", "analyst admin"),
        (" /v1/(keys|users|audit|backup|pack|erase|challenger/promote)", "admin"),
    ];

    private readonly ServerRig _server = new();

    public void Dispose() => _server.Dispose();

    [Fact]
    [Quick]
    public async Task Every_route_refuses_a_missing_key_and_a_role_that_is_too_low()
    {
        await _server.StartInProcess();
        Dictionary<string, string> keys = [];
        foreach (string role in Roles)
            keys[role] = (await _server.Send("POST", "/v1/keys", $$"""{"name":"n","role":"{{role}}"}""")).Json["key"]!.ToString();
        var routes = (await _server.Get("/openapi/v1.json")).Json["paths"]!
            .AsObject()
            .SelectMany(path =>
                path.Value!.AsObject().Select(method => (Method: method.Key.ToUpperInvariant(), Path: Hole().Replace(path.Key, "9")))
            )
            .ToList();
        Assert.InRange(routes.Count, 28, 100);

        foreach (var (method, path) in routes)
        {
            async Task<int> Status(string? key) =>
                (await _server.Send(method, path, method is "PUT" or "POST" ? "{}" : null, key: key)).Status;
            if (path is "/healthz" or "/readyz")
            {
                Assert.Equal(200, await Status(null));
                continue;
            }

            Assert.Equal((path, 401, 401), (path, await Status(null), await Status("wrong")));
            List<string> letIn = [];
            foreach (string role in Roles)
                letIn.AddRange(await Status(keys[role]) is 401 or 403 or >= 500 ? [] : [role]);
            Assert.Equal(
                (method, path, Allowed.First(rule => Regex.IsMatch($"{method} {path}", rule.Routes)).Roles),
                (method, path, string.Join(' ', letIn))
            );
        }

        foreach (
            var (path, status) in new[]
            {
                ("/openapi/v1.json", 401),
                ("/nothing", 401),
                ("/docs/", 200),
                ("/docs/scalar.js", 200),
                ("/docs/openapi/v1.json", 200),
            }
        )
        {
            Assert.Equal((path, status), (path, (await _server.Send("GET", path, key: null)).Status));
        }
    }

    [Fact]
    public async Task The_first_key_is_shown_once_and_no_secret_is_stored_or_logged()
    {
        _server.Variables.Remove("WEIR_API_KEY");
        await _server.Start();
        await Eventually(() => Task.FromResult(Secret().IsMatch(_server.Log)));
        string first = Secret().Match(_server.Log).Value,
            online = _server.Command("keys create till --role ingest --data data").Output.Trim();
        _server.Kill();
        string offline = _server.Command("keys create watcher --role viewer --data data").Output.Trim();
        await _server.Start();
        Assert.Equal(
            (200, 200),
            (
                (await _server.Send("POST", "/v1/events", Pay("a"), key: online)).Status,
                (await _server.Send("GET", "/metrics", key: offline)).Status
            )
        );

        string id = _server
            .Command("keys list --data data")
            .Output.Split('\n')
            .Single(line => line.EndsWith("till", StringComparison.Ordinal))
            .Split(' ')[0];
        Assert.Equal(0, _server.Command($"keys revoke {id} --data data").Status);
        Assert.Equal(401, (await _server.Send("POST", "/v1/events", Pay("b"), key: online)).Status);
        Assert.Equal(
            "key.revoke key.create key.create key.create pack.change",
            (await _server.Send("GET", "/v1/audit", key: first)).Rows.Column("action")
        );

        Assert.Equal(0, await _server.Terminate());
        Assert.Single(Secret().Matches(_server.Log));
        foreach (string file in Directory.GetFiles(_server.Folder["data"], "*", SearchOption.AllDirectories))
            Assert.DoesNotMatch(Secret(), Encoding.Latin1.GetString(File.ReadAllBytes(file)));
    }

    [Fact]
    public async Task TLS_is_set_up_as_for_any_ASP_NET_Core_program()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        _server.Variables["Kestrel__Certificates__Default__Path"] = _server.Folder.Write("cert.pem", certificate.ExportCertificatePem());
        _server.Variables["ASPNETCORE_Kestrel__Certificates__Default__KeyPath"] = _server.Folder.Write(
            "key.pem",
            key.ExportPkcs8PrivateKeyPem()
        );
        _server.Client = new(
            new SocketsHttpHandler
            {
                UseProxy = false,
                SslOptions =
                {
                    CertificateChainPolicy = new()
                    {
                        TrustMode = X509ChainTrustMode.CustomRootTrust,
                        CustomTrustStore = { certificate },
                        RevocationMode = X509RevocationMode.NoCheck,
                    },
                },
            }
        );
        await _server.Start("--urls https://127.0.0.1:0");
        Assert.Equal(("https", 200), (new Uri(_server.Url).Scheme, (await _server.Post(Pay("a"))).Status));
    }

    [GeneratedRegex(@"\{\w+\}")]
    private static partial Regex Hole();

    [GeneratedRegex(@"weir_[\w-]{43}")]
    private static partial Regex Secret();
}

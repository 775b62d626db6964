using System.Buffers.Text;
using System.Security.Cryptography;
using System.Web;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Microsoft.Playwright;

namespace Weir.Tests.Web;

public sealed class SignInTests(BrowserRig browser) : IClassFixture<BrowserRig>, IDisposable
{
    private readonly ServerRig _server = new(Shop.Pack);

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task The_first_admins_link_works_once_and_guessing_is_throttled()
    {
        string link = await (await _server.Start()).Link();
        await using Tab owner = await browser.Open(_server.Url),
            stranger = await browser.Open(_server.Url);
        await owner.Go(link);
        await owner.IsAccessible();
        await owner.Fill("Name", "owner");
        await owner.Fill("Password", BrowserRig.Password);
        await owner.Press("Continue");
        await owner.Shows("Audit trail");
        Assert.All(await owner.Page.Context.CookiesAsync(), cookie =>
            Assert.True(cookie is { HttpOnly: true, SameSite: not SameSiteAttribute.None })
        );
        Assert.Equal(401, (await owner.Page.APIRequest.GetAsync("/v1/keys")).Status);

        await stranger.Go(link);
        await stranger.Shows("This link no longer works");
        foreach (string path in new[] { "/cases", "/export/decisions.csv" })
            Assert.Contains("/sign-in", (await stranger.Page.GotoAsync(path))!.Url, StringComparison.Ordinal);
        for (int attempt = 0; !(await stranger.Page.ContentAsync()).Contains("too many attempts", StringComparison.Ordinal); attempt++)
        {
            Assert.InRange(attempt, 0, 12);
            await stranger.SignIn("owner", "a wrong guess");
            await stranger.Page.WaitForSelectorAsync(".notice.bad");
        }

        Assert.StartsWith("/welcome?token=", _server.Command("users reset owner --data data").Output, StringComparison.Ordinal);
        await owner.Shows("No account yet");
    }

    [Fact]
    public async Task Pages_have_a_policy_forms_need_their_token_and_cookies_are_secure_behind_https()
    {
        _server.Variables["Console__public_url"] = "https://weir.example";
        await _server.Start();
        var page = await _server.Send("GET", "/sign-in", key: null);
        Assert.Contains("script-src 'self';", page.Headers.GetValues("Content-Security-Policy").Single(), StringComparison.Ordinal);
        Assert.Contains("secure", page.Headers.GetValues("Set-Cookie").Single(), StringComparison.Ordinal);
        Assert.Equal(
            400,
            (
                await _server.Send("POST", "/sign-in", "_handler=sign-in&Name=a&Password=b", "application/x-www-form-urlencoded", key: null)
            ).Status
        );
        _server.Client.DefaultRequestHeaders.Add("Origin", _server.Url);
        Assert.Equal(403, (await _server.Send("POST", "/_blazor/negotiate", key: null)).Status);
    }

    [Theory]
    [InlineData("risk-team", true, "someone@example.com analyst")]
    [InlineData("sales", true, "has no role in Weir")]
    [InlineData("risk-team", false, "the server's log has the cause")]
    public async Task A_providers_claim_gives_the_role(string group, bool isSignedRightly, string shown)
    {
        using RSA key = RSA.Create(2048),
            otherKey = RSA.Create(2048);
        using var provider = new HttpRig();
        string? nonce = null;
        string IdToken() =>
            new JsonWebTokenHandler().CreateToken(
                new SecurityTokenDescriptor
                {
                    Issuer = provider.Url,
                    Audience = "weir",
                    SigningCredentials = new(new RsaSecurityKey(isSignedRightly ? key : otherKey) { KeyId = "k" }, "RS256"),
                    Claims = new Dictionary<string, object>
                    {
                        ["sub"] = "42",
                        ["email"] = "someone@example.com",
                        ["groups"] = new[] { "staff", group },
                        ["nonce"] = nonce!,
                    },
                }
            );
        provider.Answer = request =>
        {
            if (request.Path == "/authorize" && HttpUtility.ParseQueryString(request.Query) is var asked)
            {
                nonce = asked["nonce"];
                return (200, $"<!DOCTYPE html><a href='{asked["redirect_uri"]}?code=c&state={asked["state"]}'>Allow</a>");
            }
            return (
                200,
                request.Path switch
                {
                    "/keys" =>
                        $$"""{"keys":[{"kty":"RSA","kid":"k","use":"sig","e":"AQAB","n":"{{Base64Url.EncodeToString(key.ExportParameters(false).Modulus)}}"}]}""",
                    "/token" => $$"""{"token_type":"Bearer","access_token":"a","id_token":"{{IdToken()}}"}""",
                    _ =>
                        $$"""{"issuer":"{{provider.Url}}","authorization_endpoint":"{{provider.Url}}/authorize","token_endpoint":"{{provider.Url}}/token","jwks_uri":"{{provider.Url}}/keys"}""",
                }
            );
        };
        _server.Folder.Write(
            "weir.json",
            $$"""{"Console": {"oidc": {"authority": "{{provider.Url}}", "client_id": "weir", "client_secret": "s", "analyst": ["risk-team"]} } }"""
        );
        await _server.Start("--config weir.json");

        await using var tab = await browser.Open(_server.Url);
        await tab.Go("/cases");
        await tab.Follow("Sign in with your organisation");
        await tab.Follow("Allow");
        await tab.Shows(shown);
        Assert.Equal(group == "risk-team" && isSignedRightly ? 1 : 0, (await _server.Get("/v1/users")).Rows.Count);
    }
}

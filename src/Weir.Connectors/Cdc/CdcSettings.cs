using Microsoft.Extensions.Configuration;
using Weir.Connectors.Postgres;
using Weir.Language.Packs;

namespace Weir.Connectors.Cdc;

internal sealed class CdcSettings
{
    private const int SlotChars = 55;

    private readonly string? _slot;

    public CdcSettings(string address, IConfiguration configuration)
    {
        var (settings, connection) = (new Settings(configuration.GetSection("Cdc")), PostgresAddress.Parse(address, "--cdc"));
        // Values come as text, so its form must not depend on how the server is set up.
        connection.Options = $"{connection.Options} -c DateStyle=ISO -c TimeZone=UTC -c bytea_output=hex -c extra_float_digits=3".Trim();
        (connection.Pooling, connection.KeepAlive, connection.TcpKeepAlive, connection.CommandTimeout) = (false, 0, true, 0);
        Connection = connection.ConnectionString;
        _slot = settings.Text("slot");
        if (_slot is not null && (_slot.Length is 0 or > SlotChars || !_slot.All(IsSlotChar)))
            throw settings.Wrong("slot", $"takes up to {SlotChars} lower-case letters, digits and `_`");
        Schema = settings.Text("schema") ?? "public";
        Snapshot = settings.Choice("snapshot", "decide", "import", "never");
        OutboxTable = settings.Text("outbox_table") ?? "outbox";
        OutboxPrefix = settings.Text("outbox_prefix") ?? "outbox.event.";
        settings.RefuseOthers();
    }

    public string Connection { get; }
    public string Schema { get; }
    public string Snapshot { get; }
    public string OutboxTable { get; }

    /// <summary>With a row's aggregate type after it, the topic that the row is routed to.</summary>
    public string OutboxPrefix { get; }

    public string SlotFor(Pack pack) =>
        _slot ?? string.Concat($"weir_{pack.Name}".ToLowerInvariant().Select(c => IsSlotChar(c) ? c : '_').Take(SlotChars));

    private static bool IsSlotChar(char c) => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c == '_';
}

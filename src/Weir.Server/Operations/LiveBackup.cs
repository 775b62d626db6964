using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Server.Operations;

/// <summary>Backs a node up while it serves. The copy that is sent is made of hard links, so it takes neither time nor room.</summary>
internal static class LiveBackup
{
    public const string MediaType = "application/x-tar";

    private const string Prefix = "backup-";

    public static async Task Write(Node node, Stream archive, string author, CancellationToken cancel)
    {
        string copy = Path.Combine(node.Folder!, Prefix + Guid.NewGuid().ToString("N"));
        try
        {
            await node.Sequencer.Run(ledger =>
            {
                ledger.Journal.Audit(author, "backup", ledger.Active.Version.Pack);
                return true;
            });
            await node.Maintenance.CopyTo(copy);
            await Backups.PackAsync(copy, archive, cancel);
        }
        finally
        {
            if (Directory.Exists(copy))
                Directory.Delete(copy, recursive: true);
        }
    }

    /// <summary>Removes what a killed process left, which would keep old files from being given back.</summary>
    public static void RemoveLeftovers(Node node)
    {
        foreach (string copy in Directory.GetDirectories(node.Folder!, Prefix + new string('?', 32)))
            Directory.Delete(copy, recursive: true);
    }
}

using System.Security.Cryptography;
using System.Text;
using Weir.Server.Services;
using Weir.Storage.Packs;
using Weir.Web.Common;

namespace Weir.Web.Rules;

/// <summary>What the pages that change the pack share.</summary>
internal static class PackChanges
{
    /// <summary>The text, with what else makes a version differ as comments before it.</summary>
    public static string Comparable(PackFiles files) =>
        string.Concat([
            .. files
                .Overrides.OrderBy(pair => pair.Key, StringComparer.Ordinal)
                .Select(pair => $"# overridden: {pair.Key} = {pair.Value}\n"),
            .. files
                .Files.Where(file => file.Key != files.MainFile)
                .Select(file => (file.Key, Bytes: Encoding.UTF8.GetBytes(file.Value)))
                .Concat(files.Binaries.Select(file => (file.Key, Bytes: file.Value)))
                .OrderBy(file => file.Key, StringComparer.Ordinal)
                .Select(file => $"# file: {file.Key}, with the hash {Convert.ToHexStringLower(SHA256.HashData(file.Bytes))[..12]}\n"),
            files.Files[files.MainFile],
        ]);

    /// <summary>Makes a change, and offers to force it if it is refused for the history that it would lose. Null if that is declined.</summary>
    public static async Task<PackChange?> Make(ConsolePage page, Func<bool, Task<PackChange>> change)
    {
        PackChange made;
        try
        {
            made = await change(false);
        }
        catch (PackRefusedException refusal) when (refusal.CanBeForced)
        {
            if (!await page.Confirm("This change loses history", Show.Sentence(refusal.Message), "Change anyway"))
                return null;
            made = await change(true);
        }
        page.Tell(
            made.Pending is not null ? "The new features are being filled from the log. The old version serves until then."
            : made.Changed ? $"Version {made.Active.Version} is in force"
            : "That is in force already"
        );
        return made;
    }
}

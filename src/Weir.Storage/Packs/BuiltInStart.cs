using System.Security.Cryptography;
using System.Text;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage.Packs;

/// <summary>
/// The built-in pack that a command line named, as hashes of its <paramref name="Files"/> and of the params and variables that were its
/// <paramref name="Settings"/>. By them a later start tells a new version of Weir from a change that someone has made.
/// </summary>
internal sealed record BuiltInStart(string Files, string Settings)
{
    private const int HashDigits = 32;

    /// <summary>The files of the packs of the first release, whose folders do not say whether their pack was built in.</summary>
    private static readonly string[] FirstReleased =
    [
        "d5ef1060ba843065827fca14745e29c6", // cards
        "3885fdd19973a09bfb07bd26a9823634", // delivery
        "4c0f1c42e34eca3f2a9caa373e473890", // fintech
        "b58517082596eb0979e9078e5b47bc5c", // gambling
        "15cedab4ad94578072c94fcaadcc446f", // threshold
    ];

    public static BuiltInStart Of(PackFiles files) => new BuiltInStart(HashOfFiles(files), HashOfSettings(files));

    /// <summary>Null unless the command line last named a built-in pack.</summary>
    public static BuiltInStart? Last(FolderFacts facts, ActivePack active, IStore log)
    {
        if (facts.BuiltInStart is { } noted)
            return noted;
        if (active.Versions.LastOrDefault(version => version.Pack == facts.StartPack) is not { } started)
            return null;
        var start = Of(PackFiles.Read(log, started.Number));
        return FirstReleased.Contains(start.Files) ? start : null;
    }

    private static string HashOfFiles(PackFiles files)
    {
        var texts = files.Files.Select(file => KeyValuePair.Create(file.Key, Encoding.UTF8.GetBytes(file.Value)));
        return Hash(texts.Concat(files.Binaries).Select(file => $"{file.Key} {Convert.ToHexStringLower(SHA256.HashData(file.Value))}"));
    }

    private static string HashOfSettings(PackFiles files)
    {
        var overrides = files.Overrides.Select(pair => $"{pair.Key}={pair.Value}");
        var variables = files.Variables.Where(pair => !string.IsNullOrEmpty(pair.Value)).Select(pair => $"${pair.Key}={pair.Value}");
        return Hash(overrides.Concat(variables));
    }

    private static string Hash(IEnumerable<string> lines)
    {
        string text = string.Concat(lines.Order(StringComparer.Ordinal).Select(line => line + "\n"));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)))[..HashDigits];
    }
}

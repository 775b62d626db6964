using System.Text;
using Weir.Storage.Stores;

namespace Weir.Tests.Support;

internal static class FolderSearch
{
    /// <summary>Where a text is in the files of a folder. Stores compress, so those of a data folder are also read row by row.</summary>
    public static List<string> Find(string folder, string text)
    {
        byte[] wanted = Encoding.UTF8.GetBytes(text);
        List<string> places =
        [
            .. Directory
                .GetFiles(folder, "*", SearchOption.AllDirectories)
                .Where(file => new FileInfo(file).Length > 0 && File.ReadAllBytes(file).AsSpan().IndexOf(wanted) >= 0)
                .Select(file => Path.GetRelativePath(folder, file)),
        ];
        if (!File.Exists(Path.Combine(folder, "FORMAT")))
            return places;
        using var data = new DataFolder(folder, mayCreate: false);
        using var stores = data.OpenStores(1 << 20);
        foreach (var family in Enum.GetValues<Family>())
        {
            (family is Family.State or Family.Ids or Family.Postings ? stores.State : stores.Log).Scan(
                family,
                [],
                Keys.Last,
                backwards: false,
                (key, value) =>
                {
                    if (key.IndexOf(wanted) >= 0 || value.IndexOf(wanted) >= 0)
                        places.Add($"{family}");
                    return true;
                }
            );
        }
        return places;
    }
}

using System.Formats.Tar;
using System.IO.Compression;
using Weir.Language.Loading;

namespace Weir.Tests.Support;

internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("weir-test-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    /// <summary>With its lists and models.</summary>
    public void CopyPack(string name)
    {
        foreach (var (file, bytes) in PackSource.FilesOfBuiltIn(name))
            Write(file, bytes);
    }

    /// <summary>Unpacks a .tar.gz of the fixtures here.</summary>
    public void Unpack(string fixture)
    {
        using var archive = new GZipStream(File.OpenRead(Repository.Fixture(fixture)), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(archive, Root, overwriteFiles: false);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}

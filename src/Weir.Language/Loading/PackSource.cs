using System.Text;
using System.Text.RegularExpressions;
using Weir.Language.Diagnostics;

namespace Weir.Language.Loading;

/// <summary>A pack or one of its files cannot be read at all.</summary>
internal sealed class PackSourceException(string message) : Exception(message);

/// <summary>Turns a list's file, as someone has saved it, into tab-separated text.</summary>
internal delegate string TableReader(string name, byte[] bytes);

/// <summary>Where a pack's files come from: a file, a folder, or the program itself.</summary>
internal sealed partial class PackSource
{
    public const string FolderMainFile = "pack.yaml";

    private const string ResourcePrefix = "packs/";
    private const string TestFolder = "tests";

    private readonly string _shownFolder;
    private readonly Func<string, Stream?> _open;
    private readonly Func<IEnumerable<string>> _listTests;

    private PackSource(string shownFolder, string mainFile, Func<string, Stream?> open, Func<IEnumerable<string>> listTests) =>
        (_shownFolder, MainFile, _open, _listTests) = (shownFolder, mainFile, open, listTests);

    public static IReadOnlyList<string> BuiltInNames =>
        [.. Resources().Select(resource => resource.Path.Split('/')[0]).Distinct().Order(StringComparer.Ordinal)];

    public string MainFile { get; }

    /// <summary>Null for a pack that is not on disk.</summary>
    public string? Folder { get; private init; }

    public bool IsBuiltIn { get; private init; }

    /// <summary>Gives the value of an environment variable, or null.</summary>
    public Func<string, string?> Variables { get; init; } = Environment.GetEnvironmentVariable;

    public IEnumerable<string> TestFiles =>
        _listTests().Where(path => Path.GetExtension(path) is ".yaml" or ".yml").Order(StringComparer.Ordinal);

    private TableReader? Tables { get; init; }

    public static bool IsTable(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".TSV" or ".XLSX" or ".XLS" or ".PARQUET" or ".JSON" or ".JSONL";

    /// <summary>By their paths from its folder.</summary>
    public static Dictionary<string, byte[]> FilesOfBuiltIn(string name) =>
        Resources()
            .Where(resource => resource.Path.StartsWith(name + "/", StringComparison.Ordinal))
            .Select(resource => resource.Path[(name.Length + 1)..])
            .ToDictionary(path => path, path => BuiltIn(name).ReadBinary(path, Limits.ModelFileBytes));

    /// <summary>A path if a pack is there, and otherwise the name of a built-in pack.</summary>
    public static PackSource Find(string pathOrName, TableReader? tables = null)
    {
        if (File.Exists(pathOrName))
            return OnDisk(Path.GetDirectoryName(pathOrName) ?? "", Path.GetFileName(pathOrName), tables);
        if (File.Exists(Path.Combine(pathOrName, FolderMainFile)))
            return OnDisk(pathOrName, FolderMainFile, tables);
        if (BuiltInNames.Contains(pathOrName))
            return BuiltIn(pathOrName);
        throw new PackSourceException(
            Directory.Exists(pathOrName)
                ? $"the folder `{pathOrName}` has no {FolderMainFile}"
                : $"no pack at `{pathOrName}`; {Wording.DidYouMean(pathOrName, BuiltInNames) ?? $"give a path, or one of {Wording.List(BuiltInNames, "or")}"}"
        );
    }

    /// <summary>A pack that can reach nothing but the files and variables given.</summary>
    public static PackSource InMemory(
        string mainFile,
        IReadOnlyDictionary<string, string> files,
        IReadOnlyDictionary<string, string?>? variables = null,
        IReadOnlyDictionary<string, byte[]>? binaries = null
    ) =>
        new(
            "",
            mainFile,
            path =>
                files.TryGetValue(path, out string? text) ? new MemoryStream(Encoding.UTF8.GetBytes(text))
                : binaries?.GetValueOrDefault(path) is { } bytes ? new MemoryStream(bytes)
                : null,
            () => files.Keys.Where(IsTest)
        )
        {
            Variables = name => variables?.GetValueOrDefault(name),
        };

    /// <summary>The text of a file, by its path from the pack's folder.</summary>
    public SourceFile Read(string path, int mostBytes)
    {
        string shown = Path.Combine(_shownFolder, path);
        byte[] bytes = ReadBinary(path, mostBytes);
        string text = Tables is not null && IsTable(path) && path != MainFile ? Tables(shown, bytes) : Decode(bytes);
        if (path == MainFile && text.Contains('\u00A0', StringComparison.Ordinal))
            text = PastedSpace().Replace(text, " ");
        return new(shown, text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
    }

    public bool Has(string path)
    {
        using var stream = _open(path);
        return stream is not null;
    }

    public byte[] ReadBinary(string path, int mostBytes)
    {
        string shown = Path.Combine(_shownFolder, path);
        try
        {
            using var stream = _open(path) ?? throw new PackSourceException($"there is no file `{shown}`");
            using var bytes = new MemoryStream();
            byte[] block = new byte[1 << 14];
            for (int read; (read = stream.Read(block)) > 0;)
            {
                bytes.Write(
                    block,
                    0,
                    bytes.Length + read <= mostBytes
                        ? read
                        : throw new PackSourceException($"`{shown}` is larger than {mostBytes >> 20} MiB")
                );
            }

            return bytes.ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new PackSourceException($"cannot read `{shown}`: {error.Message}");
        }
    }

    /// <summary>Text without a mark that is not UTF-8 is taken for what Notepad calls ANSI.</summary>
    private static string Decode(byte[] bytes)
    {
        var unmarked = System.Text.Unicode.Utf8.IsValid(bytes)
            ? (bytes is [not 0, 0, not 0, 0, ..] ? Encoding.Unicode : Encoding.UTF8)
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    private static bool IsTest(string path) => path.StartsWith(TestFolder + "/", StringComparison.Ordinal);

    private static PackSource OnDisk(string folder, string mainFile, TableReader? tables)
    {
        string tests = Path.Combine(folder, TestFolder);
        return new(
            folder,
            mainFile,
            path => File.Exists(Path.Combine(folder, path)) ? File.OpenRead(Path.Combine(folder, path)) : null,
            () =>
                Directory.Exists(tests)
                    ? Directory
                        .EnumerateFiles(tests, "*", SearchOption.AllDirectories)
                        .Select(file => Path.Combine(TestFolder, Path.GetRelativePath(tests, file)))
                    : []
        )
        {
            Folder = folder,
            Tables = tables,
        };
    }

    private static PackSource BuiltIn(string name)
    {
        var files = Resources()
            .Where(resource => resource.Path.StartsWith(name + "/", StringComparison.Ordinal))
            .ToDictionary(resource => resource.Path[(name.Length + 1)..], resource => resource.Name);
        return new PackSource(
            name,
            FolderMainFile,
            path => files.TryGetValue(path, out string? resource) ? typeof(PackSource).Assembly.GetManifestResourceStream(resource) : null,
            () => files.Keys.Where(IsTest)
        )
        {
            IsBuiltIn = true,
        };
    }

    private static IEnumerable<(string Name, string Path)> Resources() =>
        typeof(PackSource).Assembly.GetManifestResourceNames().Select(name => (name, name.Replace('\\', '/')[ResourcePrefix.Length..]));

    /// <summary>A no-break space where YAML needs a plain one, as in text that was copied from a page.</summary>
    [GeneratedRegex(@"(?<=^[ \u00A0-]*([\w-]+:)?)\u00A0", RegexOptions.Multiline)]
    private static partial Regex PastedSpace();
}

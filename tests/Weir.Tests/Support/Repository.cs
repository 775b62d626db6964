namespace Weir.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = Find(new(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string Fixture(string relative) => PathOf($"tests/Weir.Tests/Fixtures/{relative}");

    private static string Find(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Weir.slnx")) ? folder.FullName : Find(folder.Parent!);
}

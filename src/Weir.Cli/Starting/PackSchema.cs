using System.CommandLine;
using System.Text;

namespace Weir.Cli.Starting;

/// <summary>The JSON Schema of a pack, by which editors complete and check one.</summary>
internal static class PackSchema
{
    public const string FileName = "pack.schema.json";

    public static byte[] Bytes
    {
        get
        {
            using var stream = typeof(PackSchema).Assembly.GetManifestResourceStream(FileName)!;
            byte[] bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return bytes;
        }
    }

    public static Command Command()
    {
        var command = new Command("schema", "Print the JSON Schema of a pack, for an editor");
        command.SetAction(_ => Console.Write(Encoding.UTF8.GetString(Bytes)));
        return command;
    }
}

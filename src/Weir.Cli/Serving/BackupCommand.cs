using System.CommandLine;
using Weir.Cli.Terminal;
using Weir.Cluster.Database;
using Weir.Server.Operations;
using Weir.Storage.Hosting;
using Weir.Storage.Stores;

namespace Weir.Cli.Serving;

internal sealed class BackupCommand : Command
{
    private readonly Argument<string> _file = new("FILE") { Description = "The tar file to write; it must not exist" };
    private readonly ServerArguments _server;

    public BackupCommand()
        : base("backup", "Copy a server's data to one file, while it serves or not")
    {
        Add(_file);
        _server = new(this);
        SetAction((parsed, _) => Backup(parsed));
    }

    private async Task Backup(ParseResult parsed)
    {
        string file = parsed.GetRequiredValue(_file),
            partial = $"{file}.{Environment.ProcessId}.partial";
        if (file.Length == 0 || Path.Exists(file))
            throw new UsageException($"`{file}` cannot be the backup; give the name of a new file");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var archive = new FileStream(partial, options);
        try
        {
            await using (archive)
            {
                await _server.Use(
                    parsed,
                    node => Done(LiveBackup.Write(node, archive, ControlSocket.LocalUser, CancellationToken.None)),
                    client => Done(Download(client, archive))
                );
                archive.Flush(flushToDisk: true);
            }

            // Only a whole backup ever has the name that was asked for.
            File.Move(partial, file);
        }
        finally
        {
            File.Delete(partial);
        }

        Messages.Note($"Wrote {file} ({new FileInfo(file).Length:N0} bytes).");
    }

    private static async Task<bool> Done(Task work)
    {
        await work;
        return true;
    }

    private static async Task Download(HttpClient client, Stream archive)
    {
        using var response = await ServerArguments.Send(client, HttpMethod.Post, "v1/backup");
        await using var body = await response.Content.ReadAsStreamAsync();
        await body.CopyToAsync(archive);
    }
}

internal sealed class RestoreCommand : Command
{
    private readonly Argument<string> _file = new("FILE") { Description = "A file that `weir backup` wrote" };
    private readonly Option<string> _data = NodeArguments.DataOption();
    private readonly Option<string> _cluster = ClusterArguments.DatabaseOption("Restore into this PostgreSQL, for a new cluster");

    public RestoreCommand()
        : base("restore", "Make a new data folder from a backup, and check it")
    {
        Add(_file);
        Add(_data);
        Add(_cluster);
        SetAction((parsed, _) => Restore(parsed));
    }

    private static async Task RestoreCluster(Stream archive, string database)
    {
        var unpacked = Directory.CreateTempSubdirectory("weir-");
        try
        {
            using var cluster = new ClusterDatabase(database);
            Backups.Restore(archive, unpacked.FullName);
            using var folder = new DataFolder(unpacked.FullName, mayCreate: false);
            using var stores = folder.OpenStores(new NodeOptions().BlockCacheBytes);
            await cluster.Load(stores);
        }
        finally
        {
            unpacked.Delete(recursive: true);
        }
    }

    private async Task Restore(ParseResult parsed)
    {
        string file = parsed.GetRequiredValue(_file),
            folder = NodeArguments.Folder(parsed, _data);
        using var archive = File.Exists(file) ? File.OpenRead(file) : throw new IOException($"there is no file {file}");
        string? database = parsed.GetResult(_data) is { Implicit: false }
            ? parsed.GetValue(_cluster)
            : NodeArguments.Setting(parsed, _cluster);
        if (database is null)
            Backups.Restore(archive, folder);
        else
            await RestoreCluster(archive, database);
        Messages.Note($"Restored {file} into {(database is null ? folder : "the cluster's database")}.");
    }
}

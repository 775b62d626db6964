using Npgsql;

namespace Weir.Tests.Support;

/// <summary>A real PostgreSQL of its own, on loopback.</summary>
internal sealed class PostgresRig : IDisposable
{
    private static readonly string? Programs = Directory.Exists("/usr/lib/postgresql")
        ? Directory
            .GetDirectories("/usr/lib/postgresql")
            .Select(version => Path.Combine(version, "bin"))
            .Where(bin => File.Exists(Path.Combine(bin, "initdb")))
            .Max()
        : null;

    private readonly TempFolder _folder = new();
    private readonly int _port = Loopback.FreePort();
    private readonly string _wrapper;
    private bool _isRunning;

    public PostgresRig(string walLevel = "logical", string wrapper = "")
    {
        _wrapper = wrapper;
        if (Environment.IsPrivilegedProcess)
            WeirProcess.Tool("chown", ["postgres", _folder.Root]);
        Run("initdb", "-D", _folder["data"], "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync");
        // An odd zone and style of dates, since Weir must not depend on the usual ones.
        File.AppendAllText(
            _folder["data/postgresql.conf"],
            $"listen_addresses = '127.0.0.1'\nport = {_port}\nunix_socket_directories = ''\nwal_level = {walLevel}\nfsync = off\ntimezone = 'Asia/Kathmandu'\ndatestyle = 'german'\n"
        );
        Start();
    }

    public string Url => UrlOf("postgres");

    public string UrlOf(string user) => $"postgresql://{user}@127.0.0.1:{_port}/postgres";

    public void Start()
    {
        Run("pg_ctl", "-D", _folder["data"], "-l", _folder["log"], "-w", "start");
        _isRunning = true;
    }

    /// <summary>The mode <c>immediate</c> is a crash.</summary>
    public void Stop(string mode)
    {
        Run("pg_ctl", "-D", _folder["data"], "-m", mode, "-w", "stop");
        _isRunning = false;
    }

    /// <summary>Each row's values as text, joined by spaces. Times are in UTC.</summary>
    public List<string> Query(string sql)
    {
        using var connection = new NpgsqlConnection(
            $"Host=127.0.0.1;Port={_port};Username=postgres;Pooling=false;GSS Encryption Mode=Disable;Options=-c TimeZone=UTC -c DateStyle=ISO"
        );
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection) { AllResultTypesAreUnknown = true };
        using var reader = command.ExecuteReader();
        List<string> rows = [];
        while (reader.Read())
        {
            rows.Add(
                string.Join(
                    ' ',
                    Enumerable.Range(0, reader.FieldCount).Select(column => reader.IsDBNull(column) ? "null" : reader.GetString(column))
                )
            );
        }
        // An error in a later statement shows only when that is reached.
        while (reader.NextResult()) { }
        return rows;
    }

    public void Dispose()
    {
        if (_isRunning)
            Stop("immediate");
        _folder.Dispose();
    }

    // PostgreSQL refuses to run as root.
    private void Run(string program, params string[] arguments) =>
        WeirProcess.Tool(
            "sh",
            [
                "-c",
                $"exec {_wrapper} {(Environment.IsPrivilegedProcess ? "runuser -u postgres --" : "")} \"$@\"",
                "sh",
                Path.Combine(Programs ?? "", program),
                .. arguments,
            ]
        );
}

using System.Collections.Concurrent;
using System.Text;
using Weir.Formats.Spellings;

namespace Weir.Formats.Input;

/// <summary>What the user has said about how files are written, where their content leaves it open.</summary>
internal sealed record FileHabits(Encoding? Encoding = null, string? Sheet = null, DateOrder? DateOrder = null, byte? DecimalMark = null);

/// <summary>
/// Some records. A file can be opened again, and so is read as people save files, with each column's spelling worked out from all of it.
/// A stream is read once, and strictly.
/// </summary>
internal sealed record InputSource(string Name, Func<Stream> Open, bool IsFile)
{
    private readonly ConcurrentDictionary<string, bool> _warned = [];

    public FileHabits Habits { get; init; } = new();

    public Action<string>? Warned { get; init; }

    public static InputSource Of(string name, byte[] bytes) => new(name, () => new MemoryStream(bytes, writable: false), IsFile: true);

    /// <summary>Says it once for each subject, however often the file is read.</summary>
    public void Warn(string subject, string warning)
    {
        if (_warned.TryAdd(subject, true))
            Warned?.Invoke($"{Name}: warning: {warning}");
    }

    public bool HasWarned(string subject) => _warned.ContainsKey(subject);
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Json;

/// <summary>What a member's name leads to: the nodes that it matches, and whether exactly.</summary>
internal sealed record MemberMatch(byte[] Name, (PathNode Node, bool IsExact)[] Targets)
{
    /// <summary>The numbers of the paths that end at the member.</summary>
    public int[] Paths { get; } = [.. Targets.Select(target => target.Node.Path).Where(path => path >= 0)];

    private readonly byte[] _opening = OpeningOf(Name);
    private readonly Vector128<byte> _start = Vector128.Create<byte>([.. OpeningOf(Name), .. new byte[Vector128<byte>.Count]]);

    /// <summary>How long the name is with its quotes and colon, if the text starts with that, and otherwise 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LengthAtStartOf(ReadOnlySpan<byte> text)
    {
        int length = _opening.Length;
        bool isThere =
            length <= Vector128<byte>.Count && text.Length >= Vector128<byte>.Count
                ? BitOperations.TrailingZeroCount(~Vector128.Equals(Vector128.Create(text), _start).ExtractMostSignificantBits()) >= length
                : text.StartsWith(_opening);
        return isThere ? length : 0;
    }

    private static byte[] OpeningOf(byte[] name)
    {
        var opening = new ByteBuffer(name.Length + 3);
        JsonText.AppendString(opening, name);
        return [.. opening.Written, (byte)':'];
    }
}

/// <summary>One level of the JSON paths that a pack reads. It learns the names that it meets, so each thread needs its own.</summary>
internal sealed class PathNode
{
    private const int LearnedNames = 1024,
        LearnedNameBytes = 256,
        PredictedMembers = 256;

    private readonly Dictionary<string, PathNode> _children = [];
    private readonly Dictionary<byte[], MemberMatch>.AlternateLookup<ReadOnlySpan<byte>> _learned = BytesComparer.NewMap<MemberMatch>();
    private MemberMatch?[] _predicted = [];

    /// <summary>The number of the path that ends here, or -1.</summary>
    public int Path { get; private set; } = -1;

    public bool HasChildren => _children.Count > 0;

    public static PathNode Of(IReadOnlyList<string> paths)
    {
        var root = new PathNode();
        foreach (var (number, path) in paths.Index())
        {
            // A dot may also be part of a name, so at each level the rest of the path counts as one too.
            var node = root;
            for (string rest = path; ; rest = rest[(rest.IndexOf('.', StringComparison.Ordinal) + 1)..])
            {
                node.Child(rest).Path = number;
                if (!rest.Contains('.', StringComparison.Ordinal))
                    break;
                node = node.Child(rest[..rest.IndexOf('.', StringComparison.Ordinal)]);
            }
        }

        return root;
    }

    /// <summary>Records mostly repeat the order of their members, so the name that last stood in a position is tried first.</summary>
    public MemberMatch Match(ReadOnlySpan<byte> name, int position)
    {
        if (position < _predicted.Length && _predicted[position] is { } predicted && name.SequenceEqual(predicted.Name))
            return predicted;
        if (!_learned.TryGetValue(name, out var match))
            match = Learn(name);
        if (_predicted.Length == 0)
            _predicted = new MemberMatch[PredictedMembers];
        if (position < _predicted.Length)
            _predicted[position] = match;
        return match;
    }

    /// <summary>The member that last stood in a position.</summary>
    public MemberMatch? PredictedAt(int position) => position < _predicted.Length ? _predicted[position] : null;

    private MemberMatch Learn(ReadOnlySpan<byte> utf8)
    {
        string name = Encoding.UTF8.GetString(utf8),
            loose = FieldSource.Loose(name);
        var match = new MemberMatch(
            utf8.ToArray(),
            [.. _children.Where(child => FieldSource.Loose(child.Key) == loose).Select(child => (child.Value, child.Key == name))]
        );
        if (_learned.Dictionary.Count < LearnedNames && utf8.Length <= LearnedNameBytes)
            _learned.Dictionary[match.Name] = match;
        return match;
    }

    private PathNode Child(string name) => _children.TryGetValue(name, out var child) ? child : _children[name] = new();
}

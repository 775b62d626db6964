using System.Text;
using System.Text.Json;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Language;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Formats.Redaction;

/// <summary>Copies a valid JSON record without its secret members and with its masked ones masked, however often and in whatever spelling they occur.</summary>
internal sealed class JsonRedactor(ReadPlan plan, Masker masker)
{
    private readonly PathNode _root = PathNode.Of([.. plan.Protected.Keys]);
    private readonly Protection[] _protections = [.. plan.Protected.Values];
    private readonly ByteBuffer _text = new();

    public void Write(ReadOnlySpan<byte> record, ByteBuffer output)
    {
        var json = new Utf8JsonReader(record, new() { MaxDepth = Limits.JsonDepth });
        json.Read();
        CopyMembers(ref json, record, [_root], output);
    }

    private void CopyMembers(ref Utf8JsonReader json, ReadOnlySpan<byte> record, List<PathNode> parents, ByteBuffer output)
    {
        bool isArray = json.TokenType == JsonTokenType.StartArray;
        output.Append((byte)(isArray ? '[' : '{'));
        int first = output.Length;
        for (int position = 0; json.Read() && json.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray); position++)
        {
            int start = (int)json.TokenStartIndex;
            var (protection, inner) = Match(parents, isArray ? Encoding.UTF8.GetBytes($"{position}") : TextOf(ref json), position);
            if (!isArray)
                json.Read();
            bool isNested = json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray;
            // A list where an object should be may hold that object.
            if (isArray && isNested)
                inner = [.. parents.Union(inner ?? [])];
            // Text where an object should be may hold the protected members in some other form.
            bool isDropped =
                protection == Protection.Secret
                || protection == Protection.Masked && isNested
                || inner is not null && protection is null && json.TokenType is JsonTokenType.String or JsonTokenType.Number;
            if (isDropped && !isArray)
            {
                json.Skip();
                continue;
            }

            if (output.Length > first)
                output.Append((byte)',');
            output.Append(record[start..(int)json.TokenStartIndex]);
            if (isDropped)
            {
                json.Skip();
                output.Append("null"u8);
            }
            else if (protection is not null && json.TokenType != JsonTokenType.Null && !json.ValueSpan.IsEmpty)
            {
                JsonText.AppendString(output, masker.Mask(TextOf(ref json)));
            }
            else if (inner is not null && isNested)
            {
                CopyMembers(ref json, record, inner, output);
            }
            else
            {
                start = (int)json.TokenStartIndex;
                json.Skip();
                output.Append(record[start..(int)json.BytesConsumed]);
            }
        }

        output.Append((byte)(isArray ? ']' : '}'));
    }

    /// <summary>How a member is protected, and the nodes that lead on to protected members within it. Both are null for most.</summary>
    private (Protection? Protection, List<PathNode>? Inner) Match(List<PathNode> parents, ReadOnlySpan<byte> name, int position)
    {
        (Protection? protection, List<PathNode>? inner) = (null, null);
        foreach (var parent in parents)
        {
            foreach (var (node, _) in parent.Match(name, position).Targets)
            {
                if (node.Path >= 0 && protection != Protection.Secret)
                    protection = _protections[node.Path];
                if (node.HasChildren)
                    (inner ??= []).Add(node);
            }
        }

        return (protection, inner);
    }

    private ReadOnlySpan<byte> TextOf(scoped ref Utf8JsonReader json)
    {
        _text.Clear();
        try
        {
            if (json.ValueIsEscaped)
                _text.Advance(json.CopyString(_text.GetSpan(json.ValueSpan.Length)));
        }
        catch (InvalidOperationException)
        {
            // An escape that stands for no character is taken as it is written.
        }

        if (_text.Length == 0)
            _text.Append(json.ValueSpan);
        return _text.Written;
    }
}

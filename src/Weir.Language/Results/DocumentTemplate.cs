using System.Text;
using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Language.Results;

/// <summary>One member of a document: a value, or a <paramref name="Nested"/> object or array.</summary>
internal sealed record DocumentMember(string Name, DataType Type, Evaluator? Value, DocumentTemplate? Nested = null)
{
    public byte[] Utf8Name { get; } = Encoding.UTF8.GetBytes(Name);

    public byte[] Opening { get; } = JsonText.Quote(Name, after: ":");
}

/// <summary>A member by its dotted path. <paramref name="HoldsDecimals"/> marks a map whose numbers are decimals, whole or not.</summary>
internal sealed record Column(string Path, DataType Type, bool HoldsDecimals = false);

/// <summary>The shape of a JSON object or array. Every member is always written, in order, so its columns are fixed.</summary>
internal sealed class DocumentTemplate(DocumentMember[] members, bool isArray = false)
{
    public IReadOnlyList<DocumentMember> Members => members;

    /// <summary>The dotted path of every member that is not itself an object of this template.</summary>
    public IEnumerable<string> Columns => TypedColumns.Select(column => column.Path);

    public IEnumerable<Column> TypedColumns =>
        members.SelectMany(member =>
            member.Nested is { IsArray: false } nested
                ? nested.TypedColumns.Select(column => column with { Path = $"{member.Name}.{column.Path}" })
                : [new(member.Name, member.Type)]
        );

    private bool IsArray => isArray;

    public static void AppendValue(ByteBuffer output, DataType type, Value value, TextHeap heap)
    {
        if (type == DataType.Document && !value.IsNull)
            output.Append(heap.Bytes(in value));
        else
            JsonText.AppendValue(output, value, heap);
    }

    public void Write(Frame frame, ByteBuffer output)
    {
        output.Append((byte)(isArray ? '[' : '{'));
        WriteMembers(frame, output, isFirst: true);
        output.Append((byte)(isArray ? ']' : '}'));
    }

    /// <summary>Writes what stands between the brackets.</summary>
    public void WriteMembers(Frame frame, ByteBuffer output, bool isFirst)
    {
        foreach (var member in members)
        {
            if (!isFirst)
                output.Append((byte)',');
            isFirst = false;
            if (!isArray)
                output.Append(member.Opening);
            if (member.Nested is { } nested)
                nested.Write(frame, output);
            else
                AppendValue(output, member.Type, frame.EvaluateOrNull(member.Value!), frame.Text);
        }
    }
}

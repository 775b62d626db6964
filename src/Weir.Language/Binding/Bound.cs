using System.IO.Hashing;
using System.Text;
using Weir.Language.Compilation;
using Weir.Language.Values;

namespace Weir.Language.Binding;

/// <summary>
/// An expression that has been checked and compiled. Two with the same <paramref name="Signature"/> compute the same:
/// params stand in it by their values, and features by their definitions.
/// </summary>
internal sealed record Bound(DataType Type, Evaluator Evaluate, string Signature)
{
    public static Bound Error { get; } = new(DataType.Error, _ => Value.Null, "error");

    /// <summary>The value does not depend on the event.</summary>
    public bool IsConstant { get; init; }

    public bool IsNeverNull { get; init; }
    public bool IsError => Type == DataType.Error;

    public static Bound Constant(DataType type, Value value, TextHeap heap)
    {
        var stored = new ByteBuffer();
        ValueCodec.Write(stored, value, heap);
        byte[] bytes = value.IsOnHeap ? heap.Bytes(in value).ToArray() : [];
        var kind = value.Kind;
        Evaluator evaluate = value.IsOnHeap ? frame => frame.Text.Add(kind, bytes) : _ => value;
        return new(type, evaluate, Sign("constant", Convert.ToHexString(stored.Written)))
        {
            IsConstant = true,
            IsNeverNull = !value.IsNull,
        };
    }

    /// <summary>Stored state is found by these hashes, so what goes into one must not change between releases.</summary>
    public static string Sign(params IEnumerable<string> parts) =>
        Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(string.Concat(parts.Select(part => $"{part.Length}:{part}")))));
}

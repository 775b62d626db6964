using System.Text;
using Weir.Language.Values;

namespace Weir.Engine.Results;

/// <summary>Whom a document is about, so that erasing a person finds it: pairs of a name and a value, each pair behind its length.</summary>
internal static class Subjects
{
    /// <summary>The name under which an event's id stands. No field can have it.</summary>
    public static string IdOf(string type) => $"{type}.id";

    /// <summary>A name as it starts a pair.</summary>
    public static byte[] Label(string name) => Encoding.UTF8.GetBytes(name + "=");

    public static void Append(ByteBuffer subjects, ReadOnlySpan<byte> label, ReadOnlySpan<byte> value)
    {
        subjects.AppendCount(label.Length + value.Length);
        subjects.Append(label);
        subjects.Append(value);
    }
}

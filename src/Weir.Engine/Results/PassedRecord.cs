using System.Text.Json;
using Weir.Language;
using Weir.Language.Compilation;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Results;

/// <summary>Writes an event's own record or a report's row, with an output's fields added.</summary>
internal static class PassedRecord
{
    /// <summary>Without fields it is the record byte for byte. A member that has a field's name is left out, so a sender cannot forge one.</summary>
    public static void Write(Frame frame, DocumentTemplate fields, ByteBuffer output)
    {
        var value = frame.Record;
        var record = frame.Text.Bytes(in value);
        if (fields.Members.Count == 0)
        {
            output.Append(record);
            return;
        }

        output.Append((byte)'{');
        int first = output.Length;
        var json = new Utf8JsonReader(record, new() { MaxDepth = Limits.DocumentDepth });
        for (json.Read(); json.Read() && json.TokenType == JsonTokenType.PropertyName;)
        {
            int start = (int)json.TokenStartIndex;
            bool isReplaced = IsAmong(ref json, fields);
            json.Skip();
            if (isReplaced)
                continue;
            if (output.Length > first)
                output.Append((byte)',');
            output.Append(record[start..(int)json.BytesConsumed]);
        }

        fields.WriteMembers(frame, output, isFirst: output.Length == first);
        output.Append((byte)'}');
    }

    private static bool IsAmong(ref Utf8JsonReader json, DocumentTemplate fields)
    {
        try
        {
            for (int i = 0; i < fields.Members.Count; i++)
            {
                if (json.ValueTextEquals(fields.Members[i].Utf8Name))
                    return true;
            }
        }
        catch (InvalidOperationException)
        {
            // A name with an escape that stands for no character is nobody's.
        }

        return false;
    }
}

namespace Weir.Formats.Json;

/// <summary>Finds where a value ends in JSON that is not one record a line, without judging whether it is valid.</summary>
internal static class JsonExtent
{
    /// <summary>What may stand between the records of an array, or of a run of indented objects.</summary>
    public static ReadOnlySpan<byte> Between => " \t\r\n,[]\u001A"u8;

    /// <summary>
    /// The length of the value at the start, or -1 if it goes on. An object that is never closed ends before the next line that opens
    /// one no further in than its own <paramref name="indent"/>, so that it costs only itself.
    /// </summary>
    public static int LengthOf(ReadOnlySpan<byte> text, int indent)
    {
        bool isInString = false;
        for (int at = 0, depth = 0; at < text.Length; at++)
        {
            byte next = text[at];
            if (next == '\n')
            {
                var line = text[(at + 1)..];
                int start = line.IndexOfAnyExcept(" \t"u8);
                // In JSON without indentation, an inner object opens there too, but only after one of these.
                bool isInner = text[..at].TrimEnd(" \t\r\n"u8) is [.., (byte)':' or (byte)'['] || indent == 0 && depth > 1;
                if (depth == 0 || start >= 0 && start <= indent && line[start] == '{' && !isInner)
                    return at;
                isInString = false;
            }
            else if (isInString)
            {
                (isInString, at) = (next != '"', next == '\\' ? at + 1 : at);
            }
            else if (next is (byte)'{' or (byte)'[' or (byte)'"')
            {
                (isInString, depth) = (next == '"', next == '"' ? depth : depth + 1);
            }
            else if (depth == 0 && next is ((byte)',' or (byte)']'))
            {
                return at;
            }
            else if (next is (byte)'}' or (byte)']' && --depth <= 0)
            {
                return at + 1;
            }
        }
        return -1;
    }
}

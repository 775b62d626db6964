using System.Security.Cryptography;
using System.Text;
using Weir.Language.Values;

namespace Weir.Formats.Redaction;

/// <summary>Turns values into <see cref="MaskedText"/>. It keeps buffers, so each thread needs its own.</summary>
internal sealed class Masker(byte[] key)
{
    private readonly ByteBuffer _clear = new(),
        _masked = new();

    /// <summary>The bytes are valid until the next call. A masked value stays as it is, so that a kept record can be sent again.</summary>
    public ReadOnlySpan<byte> Mask(ReadOnlySpan<byte> text)
    {
        // A record's value is masked twice in a row: as a field, and in the record's text.
        if (_masked.Length > 0 && text.SequenceEqual(_clear.Written))
            return _masked.Written;
        _clear.Clear();
        _clear.Append(text);
        _masked.Clear();
        if (MaskedText.IsMasked(text))
        {
            _masked.Append(text);
        }
        else
        {
            Span<byte> hash = stackalloc byte[HMACSHA256.HashSizeInBytes];
            HMACSHA256.HashData(key, text, hash);
            MaskedText.Append(_masked, hash, text);
        }

        return _masked.Written;
    }

    public string Mask(string text) => Encoding.UTF8.GetString(Mask(Encoding.UTF8.GetBytes(text)));
}

using System.Buffers.Binary;
using System.Net;
using Weir.Language.Values;

namespace Weir.Language.Packs;

/// <summary>A set of CIDR ranges. IPv4 is held in its IPv6-mapped form, so both spellings of an address agree.</summary>
internal sealed class AddressRanges
{
    private const int AddressBits = 128,
        V4Bits = 32;

    private readonly Dictionary<int, Dictionary<UInt128, int>> _networksByPrefix = [];

    public static bool IsInRange(ReadOnlySpan<byte> address, ReadOnlySpan<byte> range) =>
        TryParseAddress(address, out var bits, out _)
        && TryParseRange(range, out var network, out int prefix)
        && Mask(bits, prefix) == network;

    public static bool IsRange(ReadOnlySpan<byte> range) => TryParseRange(range, out _, out _);

    /// <summary>Adds a range (1) or takes it out (-1). They are counted, since one range has several spellings. Other text is ignored.</summary>
    public void Change(ReadOnlySpan<byte> range, int by)
    {
        if (!TryParseRange(range, out var network, out int prefix))
            return;
        if (!_networksByPrefix.TryGetValue(prefix, out var networks))
            _networksByPrefix[prefix] = networks = [];
        if ((networks[network] = networks.GetValueOrDefault(network) + by) == 0)
            networks.Remove(network);
    }

    public bool Contains(ReadOnlySpan<byte> address)
    {
        if (!TryParseAddress(address, out var bits, out _))
            return false;
        foreach (var (prefix, networks) in _networksByPrefix)
        {
            if (networks.ContainsKey(Mask(bits, prefix)))
                return true;
        }

        return false;
    }

    private static UInt128 Mask(UInt128 address, int prefix) => prefix == 0 ? 0 : address & UInt128.MaxValue << AddressBits - prefix;

    private static bool TryParseRange(ReadOnlySpan<byte> text, out UInt128 network, out int prefix)
    {
        int slash = text.IndexOf((byte)'/');
        prefix = AddressBits;
        if (!TryParseAddress(slash < 0 ? text : text[..slash], out network, out int width))
            return false;
        if (slash < 0)
            return true;
        if (!NumberText.TryParseDigits(text[(slash + 1)..], out long length) || length > width)
            return false;
        prefix = AddressBits - width + (int)length;
        network = Mask(network, prefix);
        return true;
    }

    private static bool TryParseAddress(ReadOnlySpan<byte> text, out UInt128 address, out int width)
    {
        (address, width) = (0, AddressBits);
        if (text.Contains((byte)':'))
        {
            Span<byte> bytes = stackalloc byte[16];
            if (!IPAddress.TryParse(text, out var parsed) || !parsed.MapToIPv6().TryWriteBytes(bytes, out _))
                return false;
            address = BinaryPrimitives.ReadUInt128BigEndian(bytes);
            return true;
        }

        // The framework also takes "10.1" and octal parts, which would put an address in a range that nobody meant.
        (address, width) = (0xFFFF, V4Bits);
        int parts = 0;
        foreach (var part in text.Split((byte)'.'))
        {
            if (++parts > 4 || !NumberText.TryParseDigits(text[part], out long number) || number > byte.MaxValue)
                return false;
            address = address << 8 | (ulong)number;
        }

        return parts == 4;
    }
}

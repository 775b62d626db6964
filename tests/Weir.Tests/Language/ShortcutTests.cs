using System.Globalization;
using System.Text;
using Weir.Engine.Features.Accumulators;
using Weir.Language.Values;

namespace Weir.Tests.Language;

/// <summary>Each fast routine, against the framework's general one.</summary>
public class ShortcutTests
{
    private readonly Random _random = new(1);

    [Fact]
    public void Numbers_are_written_as_the_framework_writes_them()
    {
        var powers = Enumerable
            .Range(0, 19)
            .Select(power => (long)Math.Pow(10, power))
            .SelectMany(power => new[] { power - 1, power, -power });
        foreach (long number in powers.Concat([long.MinValue, long.MaxValue]).Concat(Enumerable.Range(0, 100_000).Select(_ => AnyLong())))
            Assert.Equal(number.ToString(CultureInfo.InvariantCulture), ValueText.ToString(Value.Of(number), new()));
        for (int i = 0; i < 100_000; i++)
        {
            var mantissa = new UInt128((uint)_random.NextInt64(), (ulong)AnyLong() * 3) >> _random.Next(97);
            decimal number = new((int)mantissa, (int)(mantissa >> 32), (int)(mantissa >> 64), i % 2 == 0 && mantissa != 0, (byte)(i % 29));
            Assert.Equal(
                number.ToString("0.############################", CultureInfo.InvariantCulture),
                ValueText.ToString(Value.Of(number), new())
            );
        }
    }

    [Fact]
    public void A_wide_varint_has_the_bytes_of_a_plain_one()
    {
        byte[] plain = new byte[ByteBuffer.LongestVarintBytes],
            wide = new byte[plain.Length];
        foreach (ulong number in Enumerable.Range(0, 100_000).Select(_ => (ulong)AnyLong()))
            Assert.Equal(plain[..ByteBuffer.WriteVarint(plain, 0, number)], wide[..ByteBuffer.WriteWideVarint(wide, 0, number)]);
    }

    [Fact]
    public void A_quotient_has_the_digits_of_the_frameworks()
    {
        void Check(long units, int scale, int divisor)
        {
            decimal number = Value.OfDecimal((ulong)Math.Abs(units), scale, units < 0).Decimal;
            if (DecimalQuotient.Of(units, scale, divisor) is var quotient && quotient != Value.Of(number / divisor))
                Assert.Fail($"{number} / {divisor} is {number / divisor}, and not {quotient.Decimal}");
        }

        for (int i = 0; i < 1_000_000; i++)
            Check(AnyLong(), i % 29, i % 5 == 0 ? 1 << _random.Next(31) : 1 + (_random.Next(int.MaxValue) >> _random.Next(31)));

        // Around 2^96, where a quotient has one digit fewer.
        for (long near = -2000; near < 2000; near++)
            Check(7 * 792_281_625_142_643_375 + near * near * near, (int)(near & 15), 7);
    }

    [Fact]
    public void Digits_are_read_only_if_every_byte_is_one()
    {
        for (int length = 1; length <= 18; length++)
        {
            foreach (var (place, other) in Changes(length))
            {
                byte[] text = _random.GetItems("0123456789"u8, length);
                text[place] = other;
                long? wanted = char.IsAsciiDigit((char)other) ? long.Parse(text, CultureInfo.InvariantCulture) : null;
                Assert.Equal(wanted, NumberText.TryParseDigits(text, out long number) ? number : null);
            }
        }
    }

    [Fact]
    public void Short_bytes_are_checked_and_copied_to_their_last_and_no_further()
    {
        for (int length = 1; length <= 34; length++)
        {
            foreach (var (place, other) in Changes(length))
            {
                byte[] around = [0, .. _random.GetItems("az09 ~"u8, length), 0],
                    copy = new byte[length + 2];
                var text = around.AsSpan(1, length);
                text[place] = other;
                Assert.Equal(length <= 32 && other is >= 0x20 and < 0x7F and not (byte)'"' and not (byte)'\\', ShortBytes.IsPlain(text));
                ShortBytes.Copy(text, copy.AsSpan(1));
                Assert.Equal(around, copy);
            }
        }
    }

    [Fact]
    public void Text_of_any_length_is_read_back_from_any_place()
    {
        for (int length = 0; length < 40; length++)
        {
            for (int before = 0; before < 10; before++)
            {
                var (stored, heap, text) = (new ByteBuffer(), new TextHeap(), _random.GetString("abc", length));
                for (int i = 0; i < before; i++)
                    ValueCodec.WriteText(stored, []);
                ValueCodec.WriteText(stored, Encoding.UTF8.GetBytes(text));
                Assert.True(heap.AreEqual(heap.Add(text), ValueCodec.ReadAt(stored.Written, before, heap)));
            }
        }
    }

    private static IEnumerable<(int Place, byte Other)> Changes(int length) =>
        Enumerable.Range(0, 256 * length).Select(change => (change / 256, (byte)change));

    private long AnyLong() => _random.NextInt64(-long.MaxValue, long.MaxValue) >> _random.Next(64);
}

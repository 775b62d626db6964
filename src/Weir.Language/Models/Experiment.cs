using System.Globalization;
using System.IO.Hashing;
using System.Text;
using Weir.Language.Binding;
using Weir.Language.Syntax;
using Weir.Language.Values;

namespace Weir.Language.Models;

/// <summary>One arm of an experiment. <paramref name="Share"/> is from 0 to 1.</summary>
internal sealed record Variant(string Name, decimal Share, IReadOnlyDictionary<string, ExpressionSyntax> Params);

/// <summary>Splits keys among variants that differ in params.</summary>
internal sealed record Experiment(string Name, IReadOnlyList<Variant> Variants)
{
    public const int Buckets = 10_000;

    private readonly long _seed = (long)XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(Name));
    private readonly int[] _ends =
    [
        .. Variants.Select((_, index) => (int)(Buckets * Variants.Take(index + 1).Sum(variant => variant.Share))),
    ];

    /// <summary>Stands for who gets which variant.</summary>
    public string Signature => Bound.Sign(["experiment", Name, .. _ends.Select(end => end.ToString(CultureInfo.InvariantCulture))]);

    /// <summary>The place of a key's variant. Users rely on a key keeping it, so the hash must never change.</summary>
    public int VariantOf(Value key, TextHeap heap)
    {
        var text = ValueText.AsText(key, heap);
        int bucket = (int)(XxHash3.HashToUInt64(heap.Bytes(in text), _seed) % Buckets),
            index = 0;
        while (index < _ends.Length - 1 && bucket >= _ends[index])
            index++;
        return index;
    }
}

using System.IO.Hashing;
using System.Runtime.InteropServices;
using Weir.Engine.Records;
using Weir.Language.Compilation;
using Weir.Language.Packs;
using Weir.Language.Values;

namespace Weir.Learning.Histories;

/// <summary>A decision with what is known of its event. It is valid only during the call that it is passed to.</summary>
internal readonly ref struct Judged
{
    public required DecisionRecord Decision { get; init; }
    public required DecisionShape Shape { get; init; }
    public required EventType Type { get; init; }

    /// <summary>The event's fields and features, in the slots of <see cref="Type"/>.</summary>
    public required Frame Frame { get; init; }

    /// <summary>Null without a label.</summary>
    public required bool? IsFraud { get; init; }

    /// <summary>The same for this event under any pack that reads the same history.</summary>
    public required long Identity { get; init; }

    public decimal Amount => Type.AmountSlot < 0 ? 0 : Numbers.AtStake(Frame.Slots[Type.AmountSlot]);

    /// <summary>The names of the rules that fired, but for shadow rules.</summary>
    public string[] Rules => [.. Frame.Fired.Where(hit => !hit.Rule.IsShadow).Select(hit => hit.Rule.Name)];
}

internal delegate void JudgedHandler(in Judged judged);

/// <summary>Follows one record and what it feeds back, which share its label unless they have their own.</summary>
internal sealed class Lineage
{
    private readonly Dictionary<string, int> _seen = [];
    private long _origin;

    public bool? IsFraud { get; private set; }

    /// <summary><paramref name="origin"/> is the record's place in its history.</summary>
    public void Begin(long origin, bool? isFraud)
    {
        (_origin, IsFraud) = (origin, isFraud);
        _seen.Clear();
    }

    public long IdentityOf(string type, bool isFedBack) =>
        isFedBack
            ? (long)
                XxHash3.HashToUInt64(
                    MemoryMarshal.AsBytes(type.AsSpan()),
                    _origin * 1021 + (_seen[type] = _seen.GetValueOrDefault(type) + 1)
                )
            : _origin;
}

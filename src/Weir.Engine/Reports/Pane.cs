using Weir.Engine.Features.Accumulators;
using Weir.Engine.Records;
using Weir.Engine.State;
using Weir.Language;
using Weir.Language.Results;
using Weir.Language.Values;

namespace Weir.Engine.Reports;

/// <summary>An event of a session, as its <see cref="DecisionRecord"/>.</summary>
internal sealed class Member(byte[] decision)
{
    public byte[] Decision { get; } = decision;

    /// <summary>A bit for each source that has made its document, so that a revision makes no second one.</summary>
    public uint Reported { get; set; }
}

/// <summary>
/// The running totals of the events that count in the same windows: those that start from <see cref="First"/> to <see cref="Last"/>.
/// So an event is added once, however many windows overlap it.
/// </summary>
internal sealed class Pane(Report report, TextPool pool)
{
    private long _memberBytes;

    public long First { get; set; }

    public long Last { get; set; }

    public Accumulator[] Totals { get; } = Array.ConvertAll(report.Totals, total => Accumulator.For(total.Aggregation, pool));

    /// <summary>Null unless the report keeps them.</summary>
    public List<Member>? Members { get; } = report.KeepsMembers ? [] : null;

    public bool LacksMembers { get; private set; }

    public void Add(Member member)
    {
        if (Members!.Count >= Limits.SessionMembers || _memberBytes + member.Decision.Length > Limits.SessionMemberBytes)
        {
            LacksMembers = true;
            return;
        }

        Members.Add(member);
        _memberBytes += member.Decision.Length;
    }

    public void Absorb(Pane later)
    {
        for (int i = 0; i < Totals.Length; i++)
            Totals[i].Absorb(later.Totals[i]);
        later.Members?.ForEach(Add);
        LacksMembers |= later.LacksMembers;
    }

    /// <summary>Lets go of its texts.</summary>
    public void Clear()
    {
        foreach (var total in Totals)
            total.Clear();
    }

    public void Save(ByteBuffer output)
    {
        output.AppendInt64(First);
        output.AppendCount(Last - First);
        foreach (var total in Totals)
            total.Save(output);
        if (Members is null)
            return;
        output.Append(LacksMembers ? (byte)1 : (byte)0);
        output.AppendCount(Members.Count);
        foreach (var member in Members)
        {
            output.AppendWithLength(member.Decision);
            output.AppendCount(member.Reported);
        }
    }

    public void Load(ref ByteReader input)
    {
        First = input.ReadInt64();
        Last = First + (long)input.ReadVarint();
        foreach (var total in Totals)
            total.Load(ref input);
        if (Members is null)
            return;
        LacksMembers = input.ReadByte() != 0;
        for (int left = input.ReadCount(); left > 0; left--)
            Add(new(input.ReadWithLength().ToArray()) { Reported = (uint)input.ReadVarint() });
    }
}

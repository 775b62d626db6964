using Weir.Engine.Records;
using Weir.Language.Values;

namespace Weir.Formats;

/// <summary>Writes decisions as lines of text. It keeps buffers, so each thread needs its own.</summary>
internal interface IDecisionFormat
{
    /// <summary>What comes before the first decision.</summary>
    ReadOnlySpan<byte> Header { get; }

    void WriteLine(DecisionRecord decision, ByteBuffer output);
}

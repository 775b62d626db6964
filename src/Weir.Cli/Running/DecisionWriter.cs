using System.Runtime.InteropServices;
using System.Threading.Channels;
using Weir.Engine.Records;
using Weir.Formats;
using Weir.Language.Values;

namespace Weir.Cli.Running;

/// <summary>Counts, formats and writes decisions on a thread of its own, behind a bounded queue. Without an output it only counts.</summary>
internal sealed class DecisionWriter
{
    private const int Batches = 8,
        BatchBytes = 256 << 10,
        WriteBytes = 256 << 10;

    // A fixed set of batches goes round between the two threads, which is what bounds the queue.
    private readonly Channel<Batch> _full = Channel.CreateUnbounded<Batch>(new() { AllowSynchronousContinuations = true });
    private readonly Channel<Batch> _empty = Channel.CreateUnbounded<Batch>(new() { AllowSynchronousContinuations = true });
    private readonly Task _writing;
    private Batch _batch = new();

    public DecisionWriter(Stream? output, IDecisionFormat format, RunTally tally)
    {
        for (int i = 1; i < Batches; i++)
            _empty.Writer.TryWrite(new());
        _writing = Task.Factory.StartNew(
            () => Write(output, format, tally),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    /// <summary>Append one <see cref="DecisionRecord"/> here, and then call <see cref="EndDecision"/>.</summary>
    public ByteBuffer Pending => _batch.Records;

    public void EndDecision()
    {
        _batch.Ends.Add(Pending.Length);
        if (Pending.Length > BatchBytes)
            Flush();
    }

    /// <summary>Hands the pending decisions over. It throws what the writing thread has failed with.</summary>
    public void Flush()
    {
        if (_batch.Ends.Count == 0)
            return;
        _full.Writer.TryWrite(_batch);
        _batch = new();
        if (Take(_empty) is { } empty)
            _batch = empty;
        else
            _writing.GetAwaiter().GetResult();
    }

    public void Complete()
    {
        _full.Writer.TryWrite(_batch);
        _full.Writer.TryComplete();
        _writing.GetAwaiter().GetResult();
    }

    private static Batch? Take(Channel<Batch> channel) =>
        channel.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult() && channel.Reader.TryRead(out var batch) ? batch : null;

    private void Write(Stream? output, IDecisionFormat format, RunTally tally)
    {
        try
        {
            var text = new ByteBuffer();
            text.Append(format.Header);
            while (Take(_full) is { } batch)
            {
                int start = 0;
                var records = batch.Records.Written;
                foreach (int end in CollectionsMarshal.AsSpan(batch.Ends))
                {
                    var decision = new DecisionRecord(records[start..end]);
                    tally.Count(decision);
                    if (output is not null)
                        format.WriteLine(decision, text);
                    start = end;
                    if (text.Length < WriteBytes)
                        continue;

                    // While the text is still in the processor's cache.
                    output?.Write(text.Written);
                    text.Clear();
                }

                batch.Records.Clear();
                batch.Ends.Clear();
                _empty.Writer.TryWrite(batch);
                output?.Write(text.Written);
                text.Clear();
            }
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw new IOException($"cannot write the decisions: {error.Message}", error);
        }
        finally
        {
            _empty.Writer.TryComplete();
        }
    }

    private sealed class Batch
    {
        public ByteBuffer Records { get; } = new(0);
        public List<int> Ends { get; } = [];
    }
}

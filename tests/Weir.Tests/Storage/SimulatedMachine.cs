using System.Text;
using Weir.Formats.Fields;
using Weir.Formats.Json;
using Weir.Storage.Hosting;
using Weir.Storage.Packs;
using Weir.Storage.Stores;

namespace Weir.Tests.Storage;

/// <summary>Two stores that outlive crashes, and lanes whose tasks are interleaved by a seed, all on one thread.</summary>
internal sealed class SimulatedMachine(Random random, int crashAtWrite, bool crashedWriteLands)
{
    private readonly MemoryStore[] _stores = [new(), new()];
    private List<Lane> _lanes = [];

    public int Writes { get; private set; }
    public bool IsDown { get; private set; }

    /// <summary>Reads events as a server does for one request.</summary>
    public static Submission Submit(ActivePack active, IEnumerable<string> events)
    {
        var (submission, parser) = (
            new Submission { Version = active.Version.Number },
            new JsonRecordParser(new ReadPlan(active.Pack, null))
        );
        foreach (string json in events)
        {
            int start = submission.Events.Length;
            parser.Parse(Encoding.UTF8.GetBytes(json), submission.Events);
            submission.Records.Add(new() { Event = start..submission.Events.Length, Fate = Fate.Waiting });
        }
        return submission;
    }

    /// <summary>Starts the machine again. What was waiting to run is gone.</summary>
    public (StorePair Stores, Lanes Lanes) Boot()
    {
        IsDown = false;
        _lanes = [.. Enumerable.Range(0, 5).Select(_ => new Lane())];
        return (new(new Disk(this, _stores[0]), new Disk(this, _stores[1])), new(_lanes[0], _lanes[1], _lanes[2], _lanes[3], _lanes[4]));
    }

    /// <summary>Runs one task of one lane. False if none has any.</summary>
    public bool Step()
    {
        var ready = _lanes.FindAll(lane => lane.HasWork);
        if (ready.Count > 0)
            ready[random.Next(ready.Count)].RunOne();
        return ready.Count > 0;
    }

    private void Write(MemoryStore store, IReadOnlyList<WriteSet> sets)
    {
        bool crashes = !IsDown && ++Writes == crashAtWrite;
        if (!IsDown && (!crashes || crashedWriteLands))
            store.Write(sets);
        IsDown |= crashes;
        if (IsDown)
            throw new StorageException("the machine is down");
    }

    private sealed class Lane : TaskScheduler
    {
        private readonly Queue<Task> _tasks = [];

        public bool HasWork => _tasks.Count > 0;

        public void RunOne() => TryExecuteTask(_tasks.Dequeue());

        protected override void QueueTask(Task task) => _tasks.Enqueue(task);

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => _tasks;
    }

    private sealed class Disk(SimulatedMachine machine, MemoryStore store) : IStore
    {
        public long DiskBytes => store.DiskBytes;

        public byte[]? Get(Family family, ReadOnlySpan<byte> key) => store.Get(family, key);

        public void Write(IReadOnlyList<WriteSet> sets) => machine.Write(store, sets);

        public void Scan(Family family, byte[] from, byte[] to, bool backwards, Visitor visit) =>
            store.Scan(family, from, to, backwards, visit);

        public void Reclaim(Family family, byte[] from, byte[] to) => store.Reclaim(family, from, to);

        public void CopyTo(string folder) => store.CopyTo(folder);

        public void Dispose() => store.Dispose();
    }
}

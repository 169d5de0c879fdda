using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>
/// A program's values, merged by key once so that every iteration only streams them. A batch holds some keys of one
/// partition as columns: the keys, their numbers of values, and each 32-bit word of the values, all as differences.
/// The sorted runs know a key by its position in the order of the partitions.
/// </summary>
internal sealed class MergedValues<TValue>(RunContext run, int partitions, long residentBytes, bool keepsRecords)
    : IDisposable where TValue : unmanaged
{
    /// <summary>A worker merges one range of positions at a time, and these bound its buffers.</summary>
    private const int MostRecordsPerRange = 1 << 16, MostKeysPerRange = 1 << 15;

    /// <summary>Several, so that the workers finish together.</summary>
    private const int LeastRangesPerWorker = 4;

    /// <summary>The disk is asked for a batch so many before its turn.</summary>
    private const int BatchesAhead = 2;

    private readonly SpillStore _store = run.NewSpillStore(residentBytes);
    private readonly NativeList<Batch> _batches = new(run.Memory);
    private readonly Gate _gate = new();

    /// <summary>Of each partition, and then the number of all batches.</summary>
    private readonly int[] _firstBatch = new int[partitions + 1];

    public bool HasSpilled => _store.HasSpilled;

    private static int Words => ValueSize<TValue>.Words;

    public void Fill(SortedRuns runs, BlockOrder order)
    {
        long recordsPerRange = Math.Min(MostRecordsPerRange, runs.RecordCount / (LeastRangesPerWorker * run.Team.Size));
        var cuts = runs.SplitKeys(order.StartOf(partitions), recordsPerRange, MostKeysPerRange, alignment: 1);
        using var workspaces = run.PerWorker(() => new Workspace(run.Memory));
        run.Team.For(cuts.Count - 1, 1, (worker, range, _) =>
            MergeRange(workspaces[worker], runs, order, cuts[(int)range], cuts[(int)range + 1]));

        _batches.AsSpan().Sort((first, second) => first.FirstPosition.CompareTo(second.FirstPosition));
        for (int partition = 1; partition <= partitions; partition++)
            _firstBatch[partition] = BatchesBefore(order.StartOf(partition));
        Debug.Assert(_firstBatch[partitions] == _batches.Count);
    }

    /// <summary>One iteration.</summary>
    public void Reduce(GraphProgram<TValue> program)
    {
        using var workspaces = run.PerWorker(() => new Workspace(run.Memory));
        run.Team.For(partitions, 1, (worker, partition, _) =>
        {
            program.BeforeReduce((int)partition);
            int end = _firstBatch[partition + 1];
            for (int batch = _firstBatch[partition]; batch < end; batch++)
            {
                run.Team.ThrowIfCancelled();
                if (batch + BatchesAhead < end)
                    ReadAhead(_batches[batch + BatchesAhead]);
                ReduceBatch(workspaces[worker], _batches[batch], program, (int)partition);
            }
            program.AfterReduce((int)partition);
        });
    }

    private int BatchesBefore(long position) =>
        (int)Ascending.FirstIndex(_batches.Count, batch => _batches[batch].FirstPosition >= position);

    private void MergeRange(Workspace space, SortedRuns runs, BlockOrder order, long position, long end)
    {
        while (position < end)
        {
            long readEnd = runs.Read(position, end, space.Records);
            space.Records.Sort();
            long record = 0;
            while (position < readEnd)
            {
                long partitionEnd = order.StartOf(order.BlockAt(position) + 1);
                var values = TakeKeys(space, record, position, Math.Min(readEnd, partitionEnd));
                var counts = space.Counts.All;
                Store(space, position, order.Vertices.Part(position, counts.Length), counts, values);
                position += counts.Length;
                record += values.Length;
            }
        }
    }

    /// <summary>
    /// Takes keys from a position on until a batch is full. Leaves their numbers of values in the workspace, and
    /// returns the records of those values, sorted within each key.
    /// </summary>
    private Buffer<long> TakeKeys(Workspace space, long firstRecord, long position, long end)
    {
        var positions = space.Records.Targets.All.From(firstRecord);
        var records = space.Records.Weights.All.From(firstRecord);
        space.Counts.Clear();
        long taken = 0;
        while (position < end && taken < run.Thresholds.SweepArcs)
        {
            long start = taken;
            while (taken < positions.Length && positions[taken] == position)
                taken++;
            space.Counts.Add(checked((uint)((taken - start) / ValueSize<TValue>.Records)));
            if (keepsRecords)
                space.Sorter.SortRecords(records.Part(start, taken - start));
            else
                space.Sorter.Sort(records.Part(start, taken - start));
            position++;
        }
        return records.Part(0, taken);
    }

    private void Store(Workspace space, long position, Buffer<uint> keys, Buffer<uint> counts, Buffer<long> records)
    {
        int keyCount = (int)keys.Length;
        int valueCount = checked((int)(records.Length / ValueSize<TValue>.Records));
        var bytes = space.Bytes.Resize(2 * DeltaColumn.MostBytes(keyCount) + Words * DeltaColumn.MostBytes(valueCount));
        long length = space.Column.Write(keys, stride: 1, keyCount, bytes);
        length += space.Column.Write(counts, stride: 1, keyCount, bytes.From(length));
        if (valueCount > 0)
        {
            var words = records.As<uint>();
            int stride = ValueSize<TValue>.PaddedWords;
            for (int word = 0; word < Words; word++)
                length += space.Column.Write(words.From(word), stride, valueCount, bytes.From(length));
        }

        long offset = _store.Append(bytes.Slice(0, length));
        using (_gate.Enter())
            _batches.Add(new Batch(position, offset, (int)length, keyCount, valueCount));
    }

    private void ReadAhead(Batch batch) => _store.ReadAhead(batch.Offset, batch.Bytes);

    private void ReduceBatch(Workspace space, Batch batch, GraphProgram<TValue> program, int partition)
    {
        // The two columns of equal length come first, which leaves the values aligned to 8 bytes.
        var columns = space.Counts.Resize(2L * batch.Keys + (long)Words * batch.Values);
        var keys = columns.Part(0, batch.Keys);
        var counts = columns.Part(batch.Keys, batch.Keys);
        var words = columns.From(2L * batch.Keys);
        Load(space, batch, keys, counts, words);
        if (keepsRecords)
        {
            ReduceRecords(program, partition, keys, counts, words);
            return;
        }

        var values = WithoutPadding(words, batch.Values);
        long first = 0;
        for (int key = 0; key < batch.Keys; key++)
        {
            int count = (int)counts[key];
            program.Reduce(partition, keys[key], values.Slice(first, count));
            first += count;
        }
        Debug.Assert(first == batch.Values);
    }

    private static void ReduceRecords(
        GraphProgram<TValue> program, int partition, Buffer<uint> keys, Buffer<uint> counts, Buffer<uint> words)
    {
        long place = 0;
        for (long key = 0; key < keys.Length; key++)
        {
            long end = place + counts[key];
            while (place < end)
            {
                int length = (int)words[place * Words];
                var values = WithoutPadding(words.From((place + 1) * Words), length);
                program.Reduce(partition, keys[key], values.Span);
                place += 1 + length;
            }
        }
    }

    private void Load(Workspace space, Batch batch, Buffer<uint> keys, Buffer<uint> counts, Buffer<uint> words)
    {
        var bytes = space.Bytes.Resize(batch.Bytes);
        _store.Read(batch.Offset, bytes.Span);
        long read = space.Column.Read(bytes, keys, stride: 1, batch.Keys);
        read += space.Column.Read(bytes.From(read), counts, stride: 1, batch.Keys);
        if (batch.Values > 0)
        {
            for (int word = 0; word < Words; word++)
                read += space.Column.Read(bytes.From(read), words.From(word), stride: Words, batch.Values);
        }
        Debug.Assert(read == batch.Bytes);
    }

    /// <summary>Values whose size is not a whole number of words close ranks, in place.</summary>
    private static Buffer<TValue> WithoutPadding(Buffer<uint> words, int count)
    {
        int size = ValueSize<TValue>.Bytes;
        if (size % sizeof(uint) != 0)
        {
            var bytes = words.As<byte>();
            for (long i = 0; i < count; i++)
                bytes.Part(i * Words * sizeof(uint), size).CopyTo(bytes.From(i * size));
        }
        return words.As<TValue>().Part(0, count);
    }

    public void Dispose()
    {
        _store.Dispose();
        _batches.Dispose();
    }

    /// <summary>The position of its first key, where it lies in the store, and how much it holds.</summary>
    private readonly record struct Batch(long FirstPosition, long Offset, int Bytes, int Keys, int Values);

    private sealed class Workspace : IDisposable
    {
        public Workspace(MemoryLedger memory)
        {
            Records = new ArcList(memory);
            Counts = new NativeList<uint>(memory);
            Bytes = new NativeList<byte>(memory);
            Column = new DeltaColumn(memory);
            Sorter = new ValueSorter<TValue>(memory, scratch: Bytes);
        }

        /// <summary>What was read of the sorted runs: positions as targets, and values as weights.</summary>
        public ArcList Records { get; }

        /// <summary>Each key's number of values. In a reduce it holds the other decoded columns too.</summary>
        public NativeList<uint> Counts { get; }

        /// <summary>A batch as it is stored.</summary>
        public NativeList<byte> Bytes { get; }

        public DeltaColumn Column { get; }

        public ValueSorter<TValue> Sorter { get; }

        public void Dispose()
        {
            Records.Dispose();
            Counts.Dispose();
            Bytes.Dispose();
            Column.Dispose();
            Sorter.Dispose();
        }
    }
}

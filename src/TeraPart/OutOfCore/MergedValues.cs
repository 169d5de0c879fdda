using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <summary>
/// A program's values, merged by key once so that every iteration only streams them. A batch holds some keys of one
/// partition as columns: the keys, their numbers of values, and each 32-bit word of the values, all as differences.
/// </summary>
internal sealed unsafe class MergedValues<TValue>(RunContext run, int partitions, long residentBytes) : IDisposable where TValue : unmanaged
{
    /// <summary>Vector kernels read and write this many elements past a column.</summary>
    private const int Overhang = 16;

    private readonly SpillStore _store = run.NewSpillStore(residentBytes);
    private readonly NativeList<Batch> _batches = new(run.Memory);
    private readonly int[] _firstBatch = new int[partitions + 1];

    public bool HasSpilled => _store.HasSpilled;

    private static int Words => (sizeof(TValue) + sizeof(uint) - 1) / sizeof(uint);

    public void Fill(SortedRuns runs, BlockOrder order)
    {
        var cuts = runs.SplitKeys(order.StartOf(partitions), Math.Min(1 << 16, runs.RecordCount / (4 * run.Team.Size)), 1 << 15, 1);
        using var workspaces = run.PerWorker(() => new Workspace(run.Memory));
        run.Team.For(cuts.Count - 1, 1, (worker, range, _) =>
        {
            var space = workspaces[worker];
            for (long position = cuts[(int)range], record; position < cuts[(int)range + 1];)
            {
                long end = runs.Read(position, cuts[(int)range + 1], space.Records);
                space.Records.Sort();
                for (record = 0; position < end;)
                    position = AddBatch(space, order, position, end, ref record);
            }
        });
        _batches.AsSpan().Sort((first, second) => first.FirstPosition.CompareTo(second.FirstPosition));
        for (int partition = 0, batch = 0; partition < partitions; _firstBatch[++partition] = batch)
        {
            while (batch < _batches.Count && _batches[batch].FirstPosition < order.StartOf(partition + 1))
                batch++;
        }
    }

    /// <summary>One iteration.</summary>
    public void Reduce(GraphProgram<TValue> program)
    {
        using var workspaces = run.PerWorker(() => new Workspace(run.Memory));
        run.Team.For(partitions, 1, (worker, partition, _) =>
        {
            program.BeforeReduce((int)partition);
            for (int batch = _firstBatch[partition], end = _firstBatch[partition + 1]; batch < end; batch++)
            {
                run.Team.ThrowIfCancelled();
                if (batch + 2 < end)
                    _store.ReadAhead(_batches[batch + 2].Position, _batches[batch + 2].Bytes);
                ReduceBatch(workspaces[worker], _batches[batch], program, (int)partition);
            }
            program.AfterReduce((int)partition);
        });
    }

    /// <summary>Stores the keys from a position on, and returns the position after them.</summary>
    private long AddBatch(Workspace space, BlockOrder order, long position, long end, ref long record)
    {
        var (records, first, firstRecord) = (space.Records, position, record);
        end = Math.Min(end, order.StartOf(order.BlockAt(position) + 1));
        space.Counts.Clear();
        for (; position < end && record - firstRecord < run.Thresholds.SweepArcs; position++)
        {
            long start = record;
            while (record < records.Count && records.Targets[record] == position)
                record++;
            space.Counts.Add(checked((uint)((record - start) / Emitter<TValue>.Records)));
            SortValues(space, (uint*)(records.Weights.Pointer + start), space.Counts[position - first]);
        }

        int keys = (int)(position - first), values = checked((int)((record - firstRecord) / Emitter<TValue>.Records));
        byte* bytes = space.Bytes.Resize(5 * (2L * keys + (long)Words * values) + Overhang * (Words + 2));
        byte* at = WriteColumn(space, WriteColumn(space, bytes, order.Of(0) + first, 1, keys), space.Counts.Pointer, 1, keys);
        for (int word = 0; word < Words; word++)
            at = WriteColumn(space, at, (uint*)(records.Weights.Pointer + firstRecord) + word, 2 * Emitter<TValue>.Records, values);
        var batch = new Batch(first, _store.Append(new Span<byte>(bytes, checked((int)(at - bytes)))), (int)(at - bytes), keys, values);
        lock (_batches)
            _batches.Add(batch);
        return position;
    }

    /// <summary>By their words, the first one foremost: one stable pass for each, which permutes whole records.</summary>
    private static void SortValues(Workspace space, uint* values, long count)
    {
        var (items, stride) = (space.Items, Emitter<TValue>.Records);
        for (int word = Words - 1; word >= 0 && count > 1; word--)
        {
            uint* keys = items.Targets.Resize(count);
            long* carried = items.Weights.Resize(count), records = (long*)values;
            for (long i = 0; i < count; i++)
                (keys[i], carried[i]) = (values[2 * stride * i + word], stride == 1 ? records[i] : i);
            items.Sort();
            if (stride == 1)
            {
                new Span<long>(carried, (int)count).CopyTo(new Span<long>(records, (int)count));
                continue;
            }
            long* copy = (long*)space.Bytes.Resize(count * stride * sizeof(long)).Pointer;
            new Span<long>(records, checked((int)count * stride)).CopyTo(new Span<long>(copy, (int)count * stride));
            for (long i = 0; i < count; i++)
                new Span<long>(copy + carried[i] * stride, stride).CopyTo(new Span<long>(records + i * stride, stride));
        }
    }

    private void ReduceBatch(Workspace space, Batch batch, GraphProgram<TValue> program, int partition)
    {
        byte* at = space.Bytes.Resize(batch.Bytes);
        _store.Read(batch.Position, new Span<byte>(at, batch.Bytes));
        uint* keys = space.Counts.Resize(2L * batch.Keys + (long)Words * batch.Values + 1), counts = keys + batch.Keys, words = counts + batch.Keys;
        words += (nint)words / sizeof(uint) & 1;
        at = ReadColumn(space, ReadColumn(space, at, keys, 1, batch.Keys), counts, 1, batch.Keys);
        for (int word = 0; word < Words; word++)
            at = ReadColumn(space, at, words + word, Words, batch.Values);

        // A value whose size is not a whole number of words closes ranks.
        var values = (TValue*)words;
        for (long i = 0; sizeof(TValue) % sizeof(uint) != 0 && i < batch.Values; i++)
            Buffer.MemoryCopy(words + i * Words, values + i, sizeof(TValue), sizeof(TValue));
        for (int key = 0; key < batch.Keys; values += counts[key++])
            program.Reduce(partition, keys[key], new ReadOnlySpan<TValue>(values, (int)counts[key]));
    }

    /// <summary>Differences are zigzag-coded, so that a step back is short too.</summary>
    private static byte* WriteColumn(Workspace space, byte* output, uint* words, int stride, int count)
    {
        uint* column = space.Column.Resize(count + Overhang);
        for (long i = 0, previous = 0; i < count; previous = words[i++ * stride])
        {
            int step = (int)(words[i * stride] - previous);
            column[i] = (uint)(step << 1 ^ step >> 31);
        }
        return count == 0 ? output : GroupVarInt.Write(output, column, count);
    }

    private static byte* ReadColumn(Workspace space, byte* input, uint* words, int stride, int count)
    {
        uint* column = space.Column.Resize(count + Overhang);
        input = count == 0 ? input : Kernels.ReadValues(input, count, column);
        uint word = 0;
        for (long i = 0; i < count; i++)
            words[i * stride] = word += column[i] >> 1 ^ 0 - (column[i] & 1);
        return input;
    }

    public void Dispose()
    {
        _store.Dispose();
        _batches.Dispose();
    }

    private readonly record struct Batch(long FirstPosition, long Position, int Bytes, int Keys, int Values);

    private sealed class Workspace(MemoryLedger memory) : IDisposable
    {
        public ArcList Records { get; } = new(memory);

        public ArcList Items { get; } = new(memory);

        public NativeList<uint> Counts { get; } = new(memory);

        public NativeList<uint> Column { get; } = new(memory);

        public NativeList<byte> Bytes { get; } = new(memory);

        public void Dispose() => Array.ForEach<IDisposable>([Records, Items, Counts, Column, Bytes], list => list.Dispose());
    }
}

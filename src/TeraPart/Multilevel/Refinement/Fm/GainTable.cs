using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// The sparse gain table: a <see cref="GainRow"/> for each vertex that a search has reached, O(m) at most. A row is
/// built on first use and kept exact from then on, under any number of concurrent moves.
/// <para>
/// While a move updates its neighbours' rows, the vertex's block carries a flag. A builder holds its row's lock and
/// starts over if it meets that flag. So it sees each move either not begun, and then the move waits for the row and
/// updates it, or finished.
/// </para>
/// <para>
/// A worker that fails, as when memory runs out, leaves its row locked and its flag set, since the row is half done.
/// Whoever waits for either then fails in the same way.
/// </para>
/// </summary>
internal sealed class GainTable : IDisposable
{
    /// <summary>Before any row is built.</summary>
    public const int BytesPerVertex = 2 * sizeof(uint);

    /// <summary>A row is read so many slots at a time.</summary>
    public const int ScanStep = 64;

    private const uint Moving = 1u << 31, Locked = 1u << 31;
    private const uint Unbuilt = 0;

    /// <summary>A worker takes so much of the table at a time.</summary>
    private const int SlabBytes = 16 << 10;

    private readonly Partition _partition;
    private readonly NativeArray<Slot> _slots;
    private readonly NativeArray<byte> _rows;
    private readonly PerWorker<Worker> _workers;
    private readonly int _unitBits, _blockCount;
    private long _usedBytes;
    private volatile ExceptionDispatchInfo? _failure;

    public GainTable(RunContext run, Partition partition)
    {
        var graph = partition.Graph;
        (_partition, _blockCount) = (partition, partition.BlockCount);
        // Entries take up to 16 bytes in rows that are 3/8 full. Outgrown rows and the ends of slabs each double that.
        long entries = Math.Min(graph.ArcCount, graph.VertexCount * (long)_blockCount) + 3L * graph.VertexCount;
        long mostBytes = entries * (graph.HasEdgeWeights ? 192 : 96) + (run.Team.Size + 1L) * SlabBytes;
        _unitBits = Math.Max(2, BitOperations.Log2((ulong)mostBytes) - 30);
        _usedBytes = 1L << _unitBits;
        _rows = run.Memory.Reserve<byte>(mostBytes);
        _slots = run.Memory.Allocate<Slot>(graph.VertexCount);
        _workers = run.PerWorker(() => new Worker(partition, run.Memory));
    }

    public long SizeInBytes => _rows.UsedBytes + _slots.UsedBytes;

    /// <summary>A word for searches to claim a vertex with. It shares a cache line with the row's position.</summary>
    public ref uint Owner(uint vertex) => ref _slots[vertex].Owner;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint BlockOf(uint vertex) => _partition.Blocks[vertex] & ~Moving;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GainRow RowOf(uint vertex, int worker)
    {
        uint position = Volatile.Read(ref _slots[vertex].Row) & ~Locked;
        return RowAt(position != Unbuilt ? position : BuildFirstRow(vertex, _workers[worker]));
    }

    /// <summary>
    /// Moves a vertex that no other thread is moving, but not its weight. Returns the gain, and marks the neighbours
    /// that have become easier to move.
    /// </summary>
    public long Move(uint vertex, uint to, int worker)
    {
        try
        {
            return MoveFlagged(vertex, to, _workers[worker]);
        }
        catch (Exception error) when (NoteFailure(error))
        {
            throw;
        }
    }

    /// <summary>For assertions, while nothing moves: whether each built row equals its neighbourhood.</summary>
    public bool HasTrueRows()
    {
        var worker = _workers[0];
        for (uint vertex = 0; vertex < _slots.Length; vertex++)
        {
            if (_slots[vertex].Row == Unbuilt)
                continue;
            TryRate(vertex, worker);
            var row = RowAt(_slots[vertex].Row);
            for (int i = 0; i < worker.Map.Count; i++)
            {
                if (row.Get(worker.Map.LabelAt(i)) != worker.Map.RatingAt(i))
                    return false;
            }
        }
        return true;
    }

    private long MoveFlagged(uint vertex, uint to, Worker worker)
    {
        var reader = worker.Reader;
        uint from = BlockOf(vertex);
        long gain = 0;
        Interlocked.Exchange(ref _partition.Blocks[vertex], to | Moving);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                var (neighbor, weight) = (reader.Targets[i], reader.Weights[i]);
                uint block = BlockOf(neighbor);
                gain += weight * ((block == to).ToByte() - (block == from).ToByte());
                if (block != to)
                    _partition.Attention[neighbor] = Attention.Active;
                if (weight != 0 && Volatile.Read(ref _slots[neighbor].Row) != Unbuilt)
                    Shift(neighbor, from, to, weight, worker);
            }
        }
        _partition.Attention[vertex] = Attention.Active;
        Volatile.Write(ref _partition.Blocks[vertex], to);
        return gain;
    }

    private GainRow RowAt(uint position) => GainRow.At(_rows, (long)position << _unitBits, _blockCount);

    /// <summary>Tells a row that a neighbour has changed its block.</summary>
    private void Shift(uint vertex, uint from, uint to, long weight, Worker worker)
    {
        uint position = Lock(vertex);
        if (position != Unbuilt)
        {
            RowAt(position).Add(from, -weight);
            if (RowAt(position).IsCrowded)
                position = Regrow(vertex, RowAt(position), weight, worker);
            RowAt(position).Add(to, weight);
        }
        Unlock(vertex, position);
    }

    /// <summary>Returns the row's position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Lock(uint vertex)
    {
        ref uint row = ref _slots[vertex].Row;
        var spinner = default(SpinWait);
        while (true)
        {
            uint position = Volatile.Read(ref row) & ~Locked;
            if (Interlocked.CompareExchange(ref row, position | Locked, position) == position)
                return position;
            Wait(ref spinner);
        }
    }

    private void Unlock(uint vertex, uint position) => Volatile.Write(ref _slots[vertex].Row, position);

    private void Wait(ref SpinWait spinner)
    {
        _failure?.Throw();
        spinner.SpinOnce(sleep1Threshold: -1);
    }

    /// <summary>An exception filter that lets the exception pass.</summary>
    private bool NoteFailure(Exception error)
    {
        _failure ??= ExceptionDispatchInfo.Capture(error);
        return false;
    }

    private uint BuildFirstRow(uint vertex, Worker worker)
    {
        try
        {
            var spinner = default(SpinWait);
            while (true)
            {
                uint position = Lock(vertex);
                if (position == Unbuilt && TryRate(vertex, worker))
                    position = Store(vertex, 0, worker);
                Unlock(vertex, position);
                if (position != Unbuilt)
                    return position;
                Wait(ref spinner);
            }
        }
        catch (Exception error) when (NoteFailure(error))
        {
            throw;
        }
    }

    /// <summary>Fills the worker's map. False if a neighbour is moving.</summary>
    private bool TryRate(uint vertex, Worker worker)
    {
        var (reader, map) = (worker.Reader, worker.Map);
        map.Clear();
        map.Prepare(Math.Min(_partition.Graph.Degree(vertex), _blockCount));
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            reader.GatherLabels(_partition.Blocks, count, Graph.None);
            uint flags = 0;
            for (int i = 0; i < count; i++)
                flags |= reader.Labels[i];
            if ((flags & Moving) != 0)
                return false;
            map.AddArcs(reader, count);
        }
        return true;
    }

    /// <summary>The old row stays where it is, for readers that are still in it.</summary>
    private uint Regrow(uint vertex, GainRow row, long weightInTransit, Worker worker)
    {
        var blocks = Buffer<uint>.Over(stackalloc uint[ScanStep]);
        var weights = Buffer<long>.Over(stackalloc long[ScanStep]);
        worker.Map.Clear();
        worker.Map.Prepare(row.Capacity);
        for (int slot = 0; slot < row.Capacity; slot += ScanStep)
            worker.Map.AddAll(blocks, weights, row.Read(slot, blocks, weights));
        return Store(vertex, weightInTransit, worker);
    }

    /// <summary>Makes a row of the worker's map, and returns its position.</summary>
    private uint Store(uint vertex, long weightInTransit, Worker worker)
    {
        var map = worker.Map;
        long total = weightInTransit;
        for (int i = 0; i < map.Count; i++)
            total += map.RatingAt(i);
        var (header, bytes) = GainRow.Plan(_blockCount, _partition.Graph.Degree(vertex), total, map.Count);
        uint position = Allocate(bytes, worker);
        var row = RowAt(position);
        row.Begin(header);
        for (int i = 0; i < map.Count; i++)
        {
            if (map.RatingAt(i) != 0)
                row.Add(map.LabelAt(i), map.RatingAt(i));
        }
        return position;
    }

    private uint Allocate(long bytes, Worker worker)
    {
        long unit = 1L << _unitBits;
        bytes = (bytes + unit - 1) & -unit;
        if (worker.SlabNext + bytes > worker.SlabEnd)
        {
            long slab = Math.Max(bytes, SlabBytes);
            worker.SlabEnd = Interlocked.Add(ref _usedBytes, slab);
            worker.SlabNext = worker.SlabEnd - slab;
            _rows.MarkUsed(worker.SlabEnd);
        }
        long start = worker.SlabNext;
        worker.SlabNext += bytes;
        return (uint)(start >> _unitBits);
    }

    public void Dispose()
    {
        _workers.Dispose();
        _slots.Dispose();
        _rows.Dispose();
    }

    private struct Slot
    {
        public uint Row, Owner;
    }

    private sealed class Worker(Partition partition, MemoryLedger memory) : IDisposable
    {
        public NeighborReader Reader { get; } = new(partition.Graph, memory);

        public RatingMap Map { get; } = new(memory, partition.Graph.Totals.MaxDegree + 1, (uint)partition.BlockCount);

        public long SlabNext { get; set; }

        public long SlabEnd { get; set; }

        public void Dispose()
        {
            Reader.Dispose();
            Map.Dispose();
        }
    }
}

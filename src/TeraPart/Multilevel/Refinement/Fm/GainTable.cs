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
/// The sparse gain table: a <see cref="GainRow"/> for each vertex that a search has reached. A row is built on first
/// use and kept exact from then on, under any number of concurrent moves. The table has a fixed capacity. Once it is
/// full it builds no more, and its user clears it between two loops.
/// <para>
/// While a move updates its neighbours' rows, the vertex's block carries a flag. A builder holds its row's lock and
/// gives up if it meets that flag. So it sees each move either not begun, and then the move waits for the row and
/// updates it, or finished.
/// </para>
/// <para>
/// A worker that fails, as when memory runs out, leaves its row locked, since the row is half done.
/// Whoever waits for it then fails in the same way.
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

    /// <summary>A position counts units of at least 2^2 bytes, in the 31 bits beside the lock.</summary>
    private const int LeastUnitBits = 2, PositionBits = 31;

    /// <summary>Building a row of up to so many arcs is part of what a visit costs.</summary>
    private const int LongestCheapRow = 128;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly NativeArray<Slot> _slots;
    private readonly NativeArray<byte> _rows;
    private readonly PerWorker<Worker> _workers;
    private readonly int _unitBits, _blockCount;
    private PaddedCounter _usedBytes;
    private volatile bool _isFull;
    private volatile ExceptionDispatchInfo? _failure;

    /// <summary>The rows take at most <paramref name="capacity"/> bytes.</summary>
    public GainTable(RunContext run, Partition partition, long capacity)
    {
        (_run, _partition, _blockCount) = (run, partition, partition.BlockCount);
        _unitBits = UnitBitsFor(capacity);
        _usedBytes.Value = 1L << _unitBits;
        _rows = run.Memory.ReserveBound<byte>(capacity);
        _slots = run.NewShared<Slot>(partition.Graph.VertexCount);
        _workers = run.PerWorker(() => new Worker(partition, run.Memory));
    }

    /// <summary>Up to this capacity a row is aligned to only 4 bytes.</summary>
    public static long MostCompactBytes => 1L << (PositionBits + LeastUnitBits);

    public long SizeInBytes => _rows.UsedBytes + _slots.UsedBytes;

    public bool IsFull => _isFull;

    public bool IsHalfFull => _usedBytes.Value > _rows.Length / 2;

    public static int UnitBitsFor(long capacity) =>
        Math.Max(LeastUnitBits, BitOperations.Log2((ulong)Math.Max(0, capacity - 1)) + 1 - PositionBits);

    /// <summary>So much that the table cannot fill up.</summary>
    public static long MostBytesFor(RunContext run, Partition partition)
    {
        // Entries take up to 16 bytes in rows that are 3/8 full. Outgrown rows and the ends of slabs each double that.
        var graph = partition.Graph;
        long entries = Math.Min(graph.ArcCount, graph.VertexCount * (long)partition.BlockCount);
        long bytesPerEntry = graph.HasEdgeWeights ? 192 : 96;
        return (entries + 3L * graph.VertexCount) * bytesPerEntry + (run.Team.Size + 1L) * SlabBytes;
    }

    /// <summary>Drops all rows, and keeps the owners. For the time between two loops.</summary>
    public void Clear()
    {
        _run.Team.For(_slots.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            foreach (ref var slot in _slots.Slice(begin, end - begin))
                slot.Row = Unbuilt;
        });
        foreach (var worker in _workers.Created)
            (worker.SlabNext, worker.SlabEnd) = (0, 0);
        _usedBytes.Value = 1L << _unitBits;
        _isFull = false;
    }

    /// <summary>A word for searches to claim a vertex with. It shares a cache line with the row's position.</summary>
    public ref uint Owner(uint vertex) => ref _slots[vertex].Owner;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint BlockOf(uint vertex) => _partition.Blocks[vertex] & ~Moving;

    /// <summary>False if the row would have to be built, and the table is full or a neighbour is moving.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetRow(uint vertex, int worker, out GainRow row)
    {
        uint position = Volatile.Read(ref _slots[vertex].Row) & ~Locked;
        if (position == Unbuilt)
            position = TryBuild(vertex, _workers[worker]);
        row = RowAt(position);
        return position != Unbuilt;
    }

    /// <summary>The arcs of the long rows that the worker has built. They can outweigh its searches.</summary>
    public long HubArcsOf(int worker) => _workers[worker].HubArcs;

    /// <summary>For a caller that cannot do without the row, while nothing moves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GainRow RowOf(uint vertex, int worker) => TryGetRow(vertex, worker, out var row) ? row : throw NoRoom();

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

                // Reading first leaves the line of a hub's mark shared.
                if (block != to && _partition.Attention[neighbor] != Attention.Active)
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
            // A row that has no room to grow is dropped.
            if (position != Unbuilt)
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
            uint position = Volatile.Read(ref row);
            if (position < Locked && Interlocked.CompareExchange(ref row, position | Locked, position) == position)
            {
                WatcherOf(vertex)?.Entered(vertex);
                return position;
            }
            _failure?.Throw();
            spinner.SpinOnce(sleep1Threshold: -1);
        }
    }

    private void Unlock(uint vertex, uint position)
    {
        WatcherOf(vertex)?.Left();
        Volatile.Write(ref _slots[vertex].Row, position);
    }

    /// <summary>A short row is held for less time than a reading of the clock takes, and by few workers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private IGateWatcher? WatcherOf(uint vertex) =>
        Gate.Watcher is { } watcher && _partition.Graph.Degree(vertex) > LongestCheapRow ? watcher : null;

    private InsufficientMemoryException NoRoom() =>
        new($"the gain table needs more than the {Words.Size(_rows.Length)} that it has; lower k");

    /// <summary>An exception filter that lets the exception pass.</summary>
    private bool NoteFailure(Exception error)
    {
        _failure ??= ExceptionDispatchInfo.Capture(error);
        return false;
    }

    private uint TryBuild(uint vertex, Worker worker)
    {
        if (_isFull)
            return Unbuilt;
        try
        {
            uint position = Lock(vertex);
            if (position == Unbuilt && TryRate(vertex, worker))
                position = Store(vertex, 0, worker);
            Unlock(vertex, position);
            return position;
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
        long degree = _partition.Graph.Degree(vertex);
        worker.HubArcs += degree > LongestCheapRow ? degree : 0;
        map.Prepare(Math.Min(degree, _blockCount));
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

    /// <summary>Makes a row of the worker's map, and returns its position, or Unbuilt if there is no room.</summary>
    private uint Store(uint vertex, long weightInTransit, Worker worker)
    {
        var map = worker.Map;
        long total = weightInTransit;
        for (int i = 0; i < map.Count; i++)
            total += map.RatingAt(i);
        var (header, bytes) = GainRow.Plan(_blockCount, _partition.Graph.Degree(vertex), total, map.Count);
        uint position = Allocate(bytes, worker);
        if (position == Unbuilt)
            return Unbuilt;
        var row = RowAt(position);
        row.Begin(header, bytes);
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
            long slab = Math.Max(bytes, Math.Max(unit, SlabBytes));
            if (!Atomic.TryAdd(ref _usedBytes.Value, slab, _rows.Length, out long slabStart))
            {
                _isFull = true;
                return Unbuilt;
            }
            (worker.SlabNext, worker.SlabEnd) = (slabStart, slabStart + slab);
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

        public long HubArcs { get; set; }

        public long SlabNext { get; set; }

        public long SlabEnd { get; set; }

        public void Dispose()
        {
            Reader.Dispose();
            Map.Dispose();
        }
    }
}

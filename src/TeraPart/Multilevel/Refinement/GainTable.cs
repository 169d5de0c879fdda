using System.Numerics;
using System.Runtime.CompilerServices;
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
/// </summary>
internal sealed unsafe class GainTable : IDisposable
{
    /// <summary>Before any row is built.</summary>
    public const int BytesPerVertex = 2 * sizeof(uint);

    private const uint Moving = 1u << 31, Locked = 1u << 31;
    private const int SlabBytes = 16 << 10;

    private readonly Partition _partition;
    private readonly NativeArray<Slot> _slots;
    private readonly NativeArray<byte> _rows;
    private readonly PerWorker<Worker> _workers;
    private readonly int _unitBits, _blockCount;
    private long _usedBytes;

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

    /// <summary>A word for the searches to claim a vertex with. It shares a cache line with the row's position.</summary>
    public ref uint Owner(uint vertex) => ref _slots[vertex].Owner;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint BlockOf(uint vertex) => _partition.Blocks[vertex] & ~Moving;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GainRow RowOf(uint vertex, int worker)
    {
        uint position = Volatile.Read(ref _slots[vertex].Row) & ~Locked;
        return RowAt(position != 0 ? position : BuildFirstRow(vertex, _workers[worker]));
    }

    /// <summary>
    /// Moves a vertex that no other thread is moving, but not its weight. Returns by how much the cut fell, and marks
    /// the neighbours that have become easier to move.
    /// </summary>
    public long Move(uint vertex, uint to, int worker)
    {
        var (self, from) = (_workers[worker], BlockOf(vertex));
        var reader = self.Reader;
        long gain = 0;
        Interlocked.Exchange(ref _partition.Blocks[vertex], to | Moving);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint neighbor = reader.Targets[i], block = BlockOf(neighbor);
                long weight = reader.Weights[i];
                gain += weight * ((block == to ? 1 : 0) - (block == from ? 1 : 0));
                if (block != to)
                    _partition.Attention[neighbor] = Attention.Active;
                if (weight != 0 && Volatile.Read(ref _slots[neighbor].Row) != 0)
                    Shift(neighbor, from, to, weight, self);
            }
        }
        _partition.Attention[vertex] = Attention.Active;
        Volatile.Write(ref _partition.Blocks[vertex], to);
        return gain;
    }

    private GainRow RowAt(uint position) => new(_rows.Pointer + ((long)position << _unitBits), _blockCount);

    private void Shift(uint vertex, uint from, uint to, long weight, Worker worker)
    {
        uint position = Lock(vertex);
        if (position != 0)
        {
            RowAt(position).Add(from, -weight);
            if (RowAt(position).IsCrowded)
                position = Regrow(vertex, RowAt(position), weight, worker);
            RowAt(position).Add(to, weight);
        }
        Volatile.Write(ref _slots[vertex].Row, position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Lock(uint vertex)
    {
        ref uint row = ref _slots[vertex].Row;
        for (var spinner = default(SpinWait); ; spinner.SpinOnce(sleep1Threshold: -1))
        {
            uint position = Volatile.Read(ref row) & ~Locked;
            if (Interlocked.CompareExchange(ref row, position | Locked, position) == position)
                return position;
        }
    }

    private uint BuildFirstRow(uint vertex, Worker worker)
    {
        for (var spinner = default(SpinWait); ; spinner.SpinOnce(sleep1Threshold: -1))
        {
            uint position = Lock(vertex);
            if (position == 0 && TryRate(vertex, worker))
                position = Store(vertex, 0, worker);
            Volatile.Write(ref _slots[vertex].Row, position);
            if (position != 0)
                return position;
        }
    }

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
        const int Step = 64;
        uint* blocks = stackalloc uint[Step];
        long* weights = stackalloc long[Step];
        worker.Map.Clear();
        worker.Map.Prepare(row.Capacity);
        for (int slot = 0; slot < row.Capacity; slot += Step)
            worker.Map.AddAll(blocks, weights, row.Read(slot, Step, blocks, weights));
        return Store(vertex, weightInTransit, worker);
    }

    private uint Store(uint vertex, long furtherWeight, Worker worker)
    {
        var map = worker.Map;
        long total = furtherWeight;
        for (int i = 0; i < map.Count; i++)
            total += map.RatingAt(i);
        var (header, bytes) = GainRow.Plan(_blockCount, _partition.Graph.Degree(vertex), total, map.Count);
        long start = Allocate(bytes, worker);
        *(uint*)(_rows.Pointer + start) = header;
        var row = RowAt((uint)(start >> _unitBits));
        for (int i = 0; i < map.Count; i++)
        {
            if (map.RatingAt(i) != 0)
                row.Add(map.LabelAt(i), map.RatingAt(i));
        }
        return (uint)(start >> _unitBits);
    }

    private long Allocate(long bytes, Worker worker)
    {
        bytes = (bytes + (1L << _unitBits) - 1) & -(1L << _unitBits);
        if (worker.SlabNext + bytes > worker.SlabEnd)
        {
            long slab = Math.Max(bytes, SlabBytes);
            worker.SlabEnd = Interlocked.Add(ref _usedBytes, slab);
            worker.SlabNext = worker.SlabEnd - slab;
            _rows.MarkUsed(worker.SlabEnd);
        }
        return (worker.SlabNext += bytes) - bytes;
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

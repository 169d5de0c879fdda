using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Moves;

/// <summary>
/// The due vertices of some ranges of a sweep, and their wishes in one step. Each range has a slot. Where few vertices
/// are due a window takes more ranges, so that its steps are worth their barriers.
/// </summary>
internal sealed class SweepWindow : IDisposable
{
    /// <summary>A window has room for this share of the vertices, so that few neighbours wish at once.</summary>
    private const int WindowsPerSweep = 64;

    /// <summary>Bounds on that, in full ranges of the usual size.</summary>
    private const int FewestRanges = 256, MostRanges = 2048;

    private const int MostSlots = 8192;

    private readonly RunContext _run;
    private readonly int _rangeSize, _steps;
    private readonly NativeArray<uint> _vertices;
    private readonly NativeArray<Wish> _wishes;
    private readonly Slot[] _slots;

    /// <summary>Slots start at multiples of the steps. No result depends on where each lies.</summary>
    private long _used;

    public SweepWindow(RunContext run, Graph graph, int steps)
    {
        (_run, _steps) = (run, steps);
        _rangeSize = graph.RangeSize(run);
        long ranges = (graph.VertexCount + (long)_rangeSize - 1) / _rangeSize;
        long usualSize = graph.RangeSize(run.Thresholds);
        long room = Math.Clamp(graph.VertexCount / WindowsPerSweep, FewestRanges * usualSize, MostRanges * usualSize);
        _vertices = run.Memory.Allocate<uint>(Math.Min(ranges * _rangeSize, room));
        _wishes = run.Memory.Allocate<Wish>(_vertices.Length / steps);
        _slots = new Slot[Math.Min(ranges, MostSlots)];
    }

    public long SlotCount { get; private set; }

    public long VertexCount { get; private set; }

    /// <summary>Takes ranges from the <paramref name="first"/> on, until it is half full.</summary>
    public void Fill(Sweep sweep, RangeOrder order, long first, ulong seed, IWisher wisher)
    {
        (_used, SlotCount, VertexCount) = (0, 0, 0);
        long mostSlots = Math.Min(_slots.Length, order.Count - first);
        while (SlotCount < mostSlots && 2 * _used < _vertices.Length)
        {
            // So many fit even if all their vertices are due.
            long batch = Math.Min(mostSlots - SlotCount, (_vertices.Length - _used) / _rangeSize);
            if (batch == 0)
                return;
            VertexCount += _run.Team.Sum(batch, 1, (_, index, _) =>
                FillSlot(SlotCount + index, sweep, order[first + SlotCount + index], seed, wisher));
            SlotCount += batch;
        }
    }

    public Span<uint> VerticesOf(long slot, int step)
    {
        var (start, count) = (_slots[slot].Start, _slots[slot].Vertices);
        int before = count * step / _steps;
        return _vertices.Slice(start + before, count * (step + 1) / _steps - before);
    }

    public Span<Wish> RoomForWishes(long slot) =>
        _wishes.Slice(_slots[slot].Start / _steps, (_slots[slot].Vertices + _steps - 1) / _steps);

    public void KeepWishes(long slot, int count) => _slots[slot].Wishes = count;

    public Span<Wish> WishesOf(long slot) => _wishes.Slice(_slots[slot].Start / _steps, _slots[slot].Wishes);

    /// <summary>Lists the vertices over those of the steps so far, which are no longer needed.</summary>
    public void NoteMoves(long slot, Span<Wish> granted)
    {
        ref var own = ref _slots[slot];
        foreach (var wish in granted)
            _vertices[own.Start + own.Moved++] = wish.Vertex;
    }

    public Span<uint> MovedOf(long slot) => _vertices.Slice(_slots[slot].Start, _slots[slot].Moved);

    private int FillSlot(long slot, Sweep sweep, VertexRange range, ulong seed, IWisher wisher)
    {
        var due = sweep.DueIn(range, Buffer<uint>.Over(stackalloc uint[_rangeSize]));
        if (wisher.VisitsAtRandom)
            new Rng(seed, range.First).Shuffle(due);
        wisher.Arrange(due);
        long length = (due.Length + _steps - 1) / _steps * _steps;
        long start = length == 0 ? 0 : Interlocked.Add(ref _used, length) - length;
        due.CopyTo(_vertices.Slice(start, due.Length));
        _slots[slot] = new Slot { Start = start, Vertices = due.Length };
        return due.Length;
    }

    public void Dispose()
    {
        _vertices.Dispose();
        _wishes.Dispose();
    }

    private struct Slot
    {
        public long Start;
        public int Vertices, Wishes, Moved;
    }
}

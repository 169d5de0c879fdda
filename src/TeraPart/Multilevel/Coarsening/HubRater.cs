using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// The second phase of clustering and contraction. The whole team rates one hub that has too many adjacent labels for
/// a worker's own table: workers share its chunks, and flush their tables into a single shared one. That table is
/// sized to the hub, so the extra memory is O(n) at most, whatever the number of threads.
/// </summary>
internal sealed unsafe class HubRater(RunContext run, Graph graph, NativeArray<uint> labels, uint labelCount, PerWorker<Rater> raters) : IDisposable
{
    private readonly NativeList<(uint Vertex, int Chunk)> _chunks = new(run.Memory);
    private readonly NativeList<uint> _usedSlots = new(run.Memory);
    private NativeArray<Slot> _table = run.Memory.Allocate<Slot>(0);
    private RangeBody? _rateChunks;
    private long _arcs, _count;
    private int _shift;

    /// <summary>Adds a vertex to the hub that is rated next.</summary>
    public void Include(uint vertex)
    {
        _arcs += graph.Degree(vertex);
        for (int chunk = 0, chunks = graph.ChunkCount(vertex); chunk < chunks; chunk++)
            _chunks.Add((vertex, chunk));
    }

    /// <summary>Rates what was included, and returns the number of labels. Each must then be taken.</summary>
    public long Rate()
    {
        long mostLabels = Math.Min(_arcs, labelCount), slots = (long)Math.Min(BitOperations.RoundUpToPowerOf2((ulong)(mostLabels * 3 / 2 + 2)), 1UL << 32);
        if (slots > _table.Length)
        {
            _table.Dispose();
            _table = run.Memory.Allocate<Slot>(slots);
        }
        _shift = 64 - BitOperations.Log2((ulong)slots);
        _usedSlots.Resize(mostLabels);
        _count = 0;
        long grain = Math.Max(1, _chunks.Count * Math.Min(run.Thresholds.SweepArcs, _arcs / run.Team.Size / 2 + graph.ChunkArcs) / (_arcs + 1));
        run.Team.For(_chunks.Count, grain, _rateChunks ??= RateChunks);
        _chunks.Clear();
        _arcs = 0;
        return _count;
    }

    public (uint Label, long Rating) Take(long position)
    {
        ref var slot = ref _table[_usedSlots[position]];
        var entry = (slot.Key - 1, slot.Rating);
        slot = default;
        return entry;
    }

    private void RateChunks(int worker, long begin, long end)
    {
        var (reader, map) = (raters[worker].Reader, raters[worker].Map);
        map.Clear();
        map.Prepare(raters[worker].MostLabels);
        for (long item = begin; item < end; item++)
        {
            int count = reader.Chunk(_chunks[item].Vertex, _chunks[item].Chunk);
            reader.GatherLabels(labels, count, Graph.None);
            map.AddArcs(reader, count);
            if (map.Count > run.Thresholds.FirstPhaseClusters || item == end - 1)
                Flush(map);
        }
    }

    private void Flush(RatingMap map)
    {
        const int Batch = 256;
        uint* claimed = stackalloc uint[Batch];
        int claimedCount = 0;
        long mask = (1L << (64 - _shift)) - 1;
        for (int position = 0; position < map.Count; position++)
        {
            uint key = map.LabelAt(position) + 1, found;
            long slot = (long)(key * Scatter.Golden64 >> _shift);
            while ((found = _table[slot].Key) != key && (found != 0 || ((found = Interlocked.CompareExchange(ref _table[slot].Key, key, 0)) != 0 && found != key)))
                slot = (slot + 1) & mask;
            Interlocked.Add(ref _table[slot].Rating, map.RatingAt(position));
            if (found == 0)
                claimed[claimedCount++] = (uint)slot;
            if (claimedCount < Batch && position < map.Count - 1)
                continue;
            long start = Interlocked.Add(ref _count, claimedCount) - claimedCount;
            new Span<uint>(claimed, claimedCount).CopyTo(new Span<uint>(_usedSlots.Pointer + start, claimedCount));
            claimedCount = 0;
        }
        map.Clear();
    }

    public void Dispose()
    {
        _chunks.Dispose();
        _usedSlots.Dispose();
        _table.Dispose();
    }

    private struct Slot
    {
        public uint Key;
        public long Rating;
    }
}

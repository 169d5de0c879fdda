using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// The whole team rates one hub that has far too many adjacent labels for a worker's own table: workers share its
/// chunks, and flush their tables into a single shared one. That table is sized to the hub, so the extra memory is O(n)
/// at most, whatever the number of threads.
/// </summary>
internal sealed class TeamRater(
    RunContext run, Graph graph, NativeArray<uint> labels, uint labelCount, PerWorker<Rater> raters) : IDisposable
{
    /// <summary>The place of a slot must fit in 32 bits.</summary>
    private const ulong MostSlots = 1UL << 32;

    /// <summary>A worker lists so many slots at once, since all workers contend for the list's counter.</summary>
    private const int ListedAtOnce = 256;

    private readonly NativeList<(uint Vertex, int Chunk)> _chunks = new(run.Memory);
    private readonly NativeList<long> _pieceStarts = new(run.Memory);
    private readonly NativeList<uint> _usedSlots = new(run.Memory);
    private readonly HashSlots<LabelRating> _table = new(run.Memory, 0);

    private long _arcs;
    private long _usedCount;

    /// <summary>Rates the arcs of the members, and has the workers take the labels, some at a time.</summary>
    public void Rate(Buffer<uint> members, Action<int, RatingMap> take)
    {
        ListChunks(members);
        long mostLabels = Math.Min(_arcs, labelCount);
        _table.Restart(SlotsFor(mostLabels));
        _usedSlots.Resize(mostLabels);
        _usedCount = 0;
        run.Team.For(_pieceStarts.Count - 1, 1, (worker, piece, _) =>
            RateChunks(worker, _pieceStarts[piece], _pieceStarts[piece + 1]));

        long grain = WorkerTeam.GrainFor(_usedCount, run.Team.Size, ListedAtOnce, run.Thresholds.FirstPhaseClusters);
        run.Team.For(_usedCount, grain, (worker, begin, end) =>
        {
            MoveOut(_usedSlots.All.Slice(begin, end - begin), raters[worker].Map);
            take(worker, raters[worker].Map);
        });
    }

    private void ListChunks(Buffer<uint> members)
    {
        _chunks.Clear();
        _pieceStarts.Clear();
        _arcs = graph.DegreeSum(members);
        long arcsPerPiece = ArcsPerPiece();
        long arcsInPiece = arcsPerPiece;
        foreach (uint vertex in members.Span)
        {
            int chunks = graph.ChunkCount(vertex);
            long arcsPerChunk = graph.Degree(vertex) / Math.Max(1, chunks);
            for (int chunk = 0; chunk < chunks; chunk++)
            {
                if (arcsInPiece >= arcsPerPiece)
                {
                    _pieceStarts.Add(_chunks.Count);
                    arcsInPiece = 0;
                }
                _chunks.Add((vertex, chunk));
                arcsInPiece += arcsPerChunk;
            }
        }
        _pieceStarts.Add(_chunks.Count);
    }

    /// <summary>Frees the slots too, so the table needs no clearing for the next hub.</summary>
    private void MoveOut(Span<uint> places, RatingMap map)
    {
        map.Clear();
        map.Prepare(places.Length);
        foreach (uint place in places)
        {
            Debug.Assert(!_table[place].IsFree);
            map.Add(_table[place].Label, _table[place].Rating);
            _table[place] = default;
        }
    }

    public void Dispose()
    {
        _chunks.Dispose();
        _pieceStarts.Dispose();
        _usedSlots.Dispose();
        _table.Dispose();
    }

    /// <summary>A third stays free. With powers of two, ever larger hubs seldom need new storage.</summary>
    private static long SlotsFor(long mostLabels)
    {
        ulong leastSlots = (ulong)(mostLabels * 3 / 2 + 2);
        return (long)Math.Min(BitOperations.RoundUpToPowerOf2(leastSlots), MostSlots);
    }

    /// <summary>A hub's members differ widely in their arcs, so pieces are cut by arcs and not by chunks.</summary>
    private long ArcsPerPiece() => WorkerTeam.GrainFor(_arcs, run.Team.Size, graph.ChunkArcs, run.Thresholds.SweepArcs);

    private void RateChunks(int worker, long begin, long end)
    {
        var rater = raters[worker];
        var reader = rater.Reader;
        var map = rater.Map;
        map.Clear();
        map.Prepare(rater.MostLabels);
        for (long item = begin; item < end; item++)
        {
            int count = reader.Chunk(_chunks[item].Vertex, _chunks[item].Chunk);
            reader.GatherLabels(labels, count, Graph.None);
            map.AddArcs(reader, count);
            if (map.Count > run.Thresholds.FirstPhaseClusters || item == end - 1)
                Flush(map);
        }
    }

    /// <summary>Moves a worker's ratings to the shared table.</summary>
    private void Flush(RatingMap map)
    {
        var claimed = Buffer<uint>.Over(stackalloc uint[ListedAtOnce]);
        int claimedCount = 0;
        for (int position = 0; position < map.Count; position++)
        {
            bool isNew = _table.TryAdd(new LabelRating(map.LabelAt(position)), out long place);
            Interlocked.Add(ref _table[place].Rating, map.RatingAt(position));
            if (isNew)
                claimed[claimedCount++] = (uint)place;
            if (claimedCount == ListedAtOnce)
            {
                ListAsUsed(claimed);
                claimedCount = 0;
            }
        }
        ListAsUsed(claimed.Part(0, claimedCount));
        map.Clear();
    }

    private void ListAsUsed(Buffer<uint> places)
    {
        long end = Interlocked.Add(ref _usedCount, places.Length);
        places.CopyTo(_usedSlots.All.From(end - places.Length));
    }

    /// <summary>A claim sets only the label. Every worker then adds to the rating, the one that claimed too.</summary>
    private struct LabelRating(uint label) : IHashSlot<LabelRating>
    {
        private uint _labelFromOne = label + 1;
        public long Rating;

        public readonly uint Label => _labelFromOne - 1;

        public readonly bool IsFree => _labelFromOne == 0;

        public readonly ulong Hash => _labelFromOne * Scatter.Golden64;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryClaim(LabelRating content) =>
            Interlocked.CompareExchange(ref _labelFromOne, content._labelFromOne, 0) == 0;
    }
}

using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Label propagation with blocks as labels: each vertex that is due moves to the block that it is most strongly tied
/// to. Moves that gain nothing are made too, since they let a boundary wander to where it can be shortened.
/// </summary>
internal sealed unsafe class LabelPropagationRefiner(RunContext run, Partition partition, PerWorker<Rater> raters)
{
    /// <summary>A loss of more than so many temperatures is too unlikely to be worth a visit.</summary>
    private const float LossLimit = 3;

    /// <summary>An overloading move must gain this share of the price, and a block takes at most so many limits too much.</summary>
    private const float PriceShare = 0.9f, MostOverload = 3;

    /// <summary>What a visit costs besides its arcs, in arcs.</summary>
    public const int VisitCost = 12;

    private float[]? _prices;
    private float _temperature;
    private long _work;

    /// <summary>What all rounds have cost, in arcs.</summary>
    public long Work => _work;

    /// <summary>Never raises the cut and never overloads a block. Returns by how much the cut fell.</summary>
    public long Round(ulong seed) => RunRound(Attention.Active, seed, 0, null);

    /// <summary>Also makes a move that loses, with a chance that grows with the temperature.</summary>
    public long HotRound(ulong seed, float temperature, Attention least) => RunRound(least, seed, temperature, null);

    /// <summary>Also moves a vertex into a full block, if it gains more than the block's price of an eviction.</summary>
    public long OverloadingRound(ulong seed, float[] prices) => RunRound(Attention.Boundary, seed, 0, prices);

    private long RunRound(Attention least, ulong seed, float temperature, float[]? prices)
    {
        (_temperature, _prices) = (temperature, prices);
        return Sweep.Over(run, partition.Graph, partition.Attention, least, seed, VisitAll);
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        rng.ShuffleLocally(vertices);
        var rater = raters[worker];
        long gain = 0, work = 0;
        long* scratch = stackalloc long[RoomAccount.ScratchLength];
        using var loads = new RoomAccount(partition.Loads, vertices.Length, scratch);
        foreach (uint vertex in vertices)
        {
            uint own = partition.Blocks[vertex];
            int count = rater.Open(vertex, own, out int arcsToOwn);
            bool isWhole = rater.Reader.HoldsAllArcs;
            work += VisitCost + (isWhole ? count : partition.Graph.Degree(vertex));
            if (isWhole && arcsToOwn == count)
                partition.Attention[vertex] = Attention.Interior;
            else if (isWhole && IsHeldFast(rater.Reader, own, count, arcsToOwn))
                partition.Attention[vertex] = Attention.Boundary;
            else
                gain += Visit(rater, loads, vertex, own, count, ref rng);
        }
        Interlocked.Add(ref _work, work);
        return gain;
    }

    /// <summary>Whether a move would lose too much even if all other arcs led to one block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHeldFast(NeighborReader reader, uint own, int count, long toOwn)
    {
        long total = count;
        if (partition.Graph.HasEdgeWeights)
            (toOwn, total) = reader.SumWeights(count, own);
        return total - 2 * toOwn < -LossLimit * LossScale(total, count);
    }

    /// <summary>The temperature in units of what chance alone would do to a sum of so many edges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float LossScale(long totalWeight, long degree) => _temperature * totalWeight / MathF.Sqrt(degree);

    private long Visit(Rater rater, in RoomAccount loads, uint vertex, uint own, int count, ref Rng rng)
    {
        rater.RateOpened(vertex, count);
        var map = rater.Map;
        long weight = partition.Graph.Weight(vertex), ownRating = map.RatingOf(own), bestRating = -1, bestRoom = 0, topRating = -1, total = 0;
        uint best = own;
        for (int position = 0; position < map.Count; position++)
        {
            var (block, rating) = (map.LabelAt(position), map.RatingAt(position));
            total += rating;
            if (rating < bestRating || block == own)
                continue;
            topRating = Branchless.Max(topRating, rating);
            long room = loads.Room(block);
            if ((rating > bestRating || room > bestRoom) && (room >= weight || PaysForEviction(block, room, weight, rating - ownRating)))
                (best, bestRating, bestRoom) = (block, rating, room);
        }

        float scale = LossScale(total, rater.Reader.HoldsAllArcs ? count : partition.Graph.Degree(vertex));
        partition.Attention[vertex] = topRating - ownRating >= -LossLimit * scale ? Attention.Active : Attention.Boundary;
        long gain = bestRating - ownRating;
        if (best == own || gain < -LossLimit * scale || loads.Weight(own) <= weight)
            return 0;
        if (gain < 0 && (float)rng.Unit() >= MathF.Exp(gain / scale))
            return 0;
        if (!loads.TryMove(own, best, weight, mayOverload: bestRoom < weight))
            return 0;
        partition.Blocks[vertex] = best;
        for (count = rater.Reopen(vertex, count); count > 0; count = rater.Next())
            Sweep.WakeNeighbors(rater.Reader, count, best, partition.Attention);
        return gain;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PaysForEviction(uint block, long room, long weight, long gain) =>
        _prices != null && gain > PriceShare * _prices[block] * weight && weight - room <= MostOverload * partition.Loads.Limit(block);
}

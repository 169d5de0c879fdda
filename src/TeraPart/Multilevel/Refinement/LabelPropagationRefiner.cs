using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Label propagation with blocks as labels: each active vertex moves to the block that it is most strongly tied to.
/// Moves that gain nothing are made too, since they let a boundary wander to where it can be shortened.
/// </summary>
internal sealed unsafe class LabelPropagationRefiner(RunContext run, Partition partition, PerWorker<Rater> raters)
{
    private bool _mayOverload;
    private float _temperature;
    private long _arcs;

    /// <summary>The arcs that all rounds have looked at.</summary>
    public long Work => _arcs;

    /// <summary>
    /// Returns by how much the cut fell. A move that loses is made with a chance that grows with the
    /// <paramref name="temperature"/>.
    /// </summary>
    public long Round(ulong seed, float temperature = 0, bool mayOverload = false)
    {
        (_temperature, _mayOverload) = (temperature, mayOverload);
        return Sweep.Over(run, partition.Graph, partition.Attention, mayOverload ? Attention.Boundary : Attention.Active, seed, VisitAll);
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        rng.Shuffle(vertices);
        var rater = raters[worker];
        long gain = 0, arcs = 0;
        foreach (uint vertex in vertices)
        {
            uint own = partition.Blocks[vertex];
            int count = rater.Open(vertex, own, out int arcsToOwn);
            arcs += count;
            if (arcsToOwn == count && rater.Reader.HoldsAllArcs)
                partition.Attention[vertex] = Attention.Interior;
            else if (!partition.Graph.HasEdgeWeights && rater.Reader.HoldsAllArcs && count - 2 * arcsToOwn < -LossLimit * _temperature * MathF.Sqrt(count))
                partition.Attention[vertex] = Attention.Boundary;
            else
                gain += Visit(rater, vertex, own, count, ref rng);
        }
        Interlocked.Add(ref _arcs, arcs);
        return gain;
    }

    private const float LossLimit = 4;

    private long Visit(Rater rater, uint vertex, uint own, int count, ref Rng rng)
    {
        rater.RateOpened(vertex, count);
        var (map, loads) = (rater.Map, partition.Loads);
        long weight = partition.Graph.Weight(vertex), needed = _mayOverload ? long.MinValue : weight;
        long ownRating = map.RatingOf(own), bestRating = -1, bestRoom = 0, topRating = -1, total = 0;
        uint best = own;
        for (int position = 0; position < map.Count; position++)
        {
            var (block, rating) = (map.LabelAt(position), map.RatingAt(position));
            total += rating;
            if (rating < bestRating || block == own)
                continue;
            topRating = Branchless.Max(topRating, rating);
            long room = loads.Room(block);
            if (room >= needed && (rating > bestRating || room > bestRoom))
                (best, bestRating, bestRoom) = (block, rating, room);
        }

        // The scale of a loss is what chance alone would do to the sum of so many edges.
        float scale = _temperature == 0 ? 0 : _temperature * total / MathF.Sqrt(partition.Graph.Degree(vertex));
        partition.Attention[vertex] = topRating - ownRating >= -LossLimit * scale ? Attention.Active : Attention.Boundary;
        long gain = bestRating - ownRating;
        if (best == own || gain < -LossLimit * scale || loads.Weight(own) <= weight)
            return 0;
        if (gain == 0 && (bestRoom < weight || (TieMode == 0 && bestRoom - weight < loads.Room(own) && rng.Below(2) == 0)))
            return 0;
        if (gain < 0 && (bestRoom < weight || (float)rng.Unit() >= MathF.Exp(gain / scale)))
            return 0;
        if (_mayOverload)
            loads.Move(own, best, weight);
        else if (!loads.TryMove(own, best, weight))
            return 0;
        partition.Blocks[vertex] = best;
        for (count = rater.Reopen(vertex, count); count > 0; count = rater.Next())
            Sweep.WakeNeighbors(rater.Reader, count, best, partition.Attention);
        return gain;
    }

    private static readonly int TieMode = (int)Knob.Get("TIE", 0);
}

using CommunityToolkit.HighPerformance;
using TeraPart.Collections;
using TeraPart.Graphs;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// In many social graphs the hubs form a dense core, and most edges touch it. It pays to give the core one block and to
/// scatter the periphery. Coarsening hides that, since it ties each hub to its own leaves, and no single move finds it.
/// </summary>
internal sealed record CoreGatherer : IRefiner
{
    /// <summary>The core must hold this share of the weight that is uncut now.</summary>
    private const double Promising = 0.4;

    public bool Suits(Level level) =>
        level.Plan.IsFinal && level.Partition.Tariff == null && level.Shape.MayHideACore(level.Mover.Cut);

    public void Refine(Level level)
    {
        long leastDegree = Core.LeastDegree(level.Run, level.Partition);
        long uncut = level.Shape.Totals.ArcWeight / 2 - level.Mover.Cut;
        if (WeightWithinCore(level, leastDegree) < Promising * uncut)
            return;

        var partition = level.Partition;
        Core.Gather(level.Run, partition, leastDegree);
        level.Mover.Exchange();
        partition.WakeAll(level.Run.Team);
        level.Balance();
        level.Propagation.OverloadingRound(level.NextSeed(), level.EvictionPrices);
        level.Balance();
    }

    /// <summary>The weight of the edges that have both ends in the core.</summary>
    private static long WeightWithinCore(Level level, long leastDegree)
    {
        using var core = new RankedSet(level.Run.Memory, level.Partition.Graph.VertexCount);
        SumOverCore(level, leastDegree, (_, vertex) =>
        {
            core.Add(vertex);
            return 0;
        });
        level.Partition.Ranks.ToGhosts(vertex => core.Contains(vertex).ToByte(), (ghost, isCore) =>
        {
            if (isCore == 1)
                core.Add(ghost);
        });
        long arcWeight = SumOverCore(level, leastDegree, (reader, vertex) => WeightInto(core, reader, vertex));
        return level.Mover.Total(arcWeight) / 2;
    }

    private static long WeightInto(RankedSet core, NeighborReader reader, uint vertex)
    {
        long weight = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
                weight += reader.Weights[i] * core.Contains(reader.Targets[i]).ToByte();
        }
        return weight;
    }

    private static long SumOverCore(Level level, long leastDegree, Func<NeighborReader, uint, long> visit)
    {
        var (run, graph) = (level.Run, level.Partition.Graph);
        return run.Team.Sum(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            var reader = level.Mover.Raters[worker].Reader;
            long sum = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (Core.Contains(level.Partition, vertex, leastDegree))
                    sum += visit(reader, vertex);
            }
            return sum;
        });
    }
}

using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Packing;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Keeps the promises of balance and of non-empty blocks across ranks.</summary>
internal static class DistributedFinisher
{
    /// <summary>Each rank applies them to its own vertices, within the room that it is dealt.</summary>
    public static void TryLastResorts(RunContext run, Partition partition, Constraint first)
    {
        using var before = new Checkpoint(run, partition, cost: 0);
        partition.Ranks.Balance(partition, () =>
        {
            var loads = partition.Loads;
            if (partition.ConstraintCount > 1)
            {
                Finisher.Negotiate(run, partition);
            }
            else if (loads.Overload() > 0)
            {
                var dealt = first.With(loads.TotalWeight(), [.. loads.Blocks.Select(loads.BoundsOf)]);
                Repacker.TryRepack(run, partition, dealt);
            }
            run.Team.Fill(partition.Attention, Attention.Active);
            return Finisher.Drain(run, partition);
        });
        // A tie goes to the partition as it was.
        before.KeepBetter(cost: 1);
    }

    /// <summary>Changes nothing unless it lowers the deficit.</summary>
    public static void Feed(RunContext run, RankedLevel ranks, Partition partition)
    {
        if (partition.Deficit() == 0)
            return;
        using var before = new Checkpoint(run, partition, cost: 0);
        ranks.FeedInTurns(partition, () => Finisher.FeedPatiently(run, partition));
        before.KeepBetter(cost: 1);
    }

    /// <summary>The ranks take turns to give vertices from blocks that can spare them.</summary>
    public static void FillEmptyBlocks(RunContext run, DistributedGraph graph, Partition partition, Constraint first)
    {
        var ranks = graph.Ranks;
        int k = partition.BlockCount;
        for (int turn = 0; ; turn++)
        {
            using var census = new BlockCensus(run, VertexWeights.Unit, partition.Blocks, k, graph.OwnCount);
            var sizes = census.Sizes.Slice(0, k);
            ranks.Reduce(sizes, Reduction.Sum);
            if (!sizes.Contains(0))
                return;
            // Once every rank has had its turn, a vertex that is too heavy is better than none.
            if (turn % ranks.Size == ranks.Rank)
                GiveVertices(partition, sizes, mustFit: turn < ranks.Size ? first : null);
        }
    }

    private static void GiveVertices(Partition partition, Span<long> sizes, Constraint? mustFit)
    {
        int empty = sizes.IndexOf(0);
        for (uint vertex = 0; vertex < partition.MovableCount && empty < sizes.Length; vertex++)
        {
            int own = (int)partition.Blocks[vertex];
            if (sizes[own] == 1 || partition.Graph.Weight(vertex) > mustFit?.Limit(empty))
                continue;
            partition.Move(vertex, (uint)empty);
            sizes[own]--;
            sizes[empty]++;
            while (empty < sizes.Length && sizes[empty] > 0)
                empty++;
        }
    }
}

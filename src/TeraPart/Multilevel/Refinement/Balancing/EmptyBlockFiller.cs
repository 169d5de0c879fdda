using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>Gives each empty block one vertex of low degree, as long as another can spare a free one.</summary>
internal static class EmptyBlockFiller
{
    public static void Fill(RunContext run, Partition partition)
    {
        var (graph, loads) = (partition.Graph, partition.Loads);
        uint[] weightless = [.. loads.Blocks.Where(block => loads.Weight(block) == 0)];
        if (weightless.Length == 0)
            return;
        using var census = new BlockCensus(run, graph.VertexWeights, partition.Blocks, loads.Count);
        using var order = MoveOrder.For(run, graph);
        uint[] empty = [.. weightless.Where(block => census.Sizes[block] == 0)];
        long leastLimit = weightless.Min(loads.Limit);
        long filled = 0;
        bool isLastTurn = false;
        for (long mostDegree = 0; filled < empty.Length && !isLastTurn; mostDegree = 2 * mostDegree + 1)
        {
            // Once every degree has had its turn, a vertex that is too heavy is better than none.
            isLastTurn = mostDegree > 2 * graph.Totals.MaxDegree + 1;
            long mostWeight = isLastTurn ? long.MaxValue : leastLimit;
            order.ForRacing(run.Team, graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
            {
                for (uint vertex = (uint)begin; vertex < end && Volatile.Read(ref filled) < empty.Length; vertex++)
                {
                    if (graph.Degree(vertex) <= mostDegree && graph.Weight(vertex) <= mostWeight)
                        TryGive(vertex);
                }
            });
        }

        void TryGive(uint vertex)
        {
            if (graph.IsPinned(vertex))
                return;

            // A filled block keeps the size 0, so nothing is taken from it again.
            if (!Atomic.TrySubtract(ref census.Sizes[partition.Blocks[vertex]], 1, floor: 1))
                return;
            long next = Interlocked.Increment(ref filled) - 1;
            if (next < empty.Length)
                partition.Move(vertex, empty[next]);
        }
    }
}

using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>Gives each empty block one vertex of low degree, from a block that can spare it.</summary>
internal static class EmptyBlockFiller
{
    public static void Fill(RunContext run, Partition partition)
    {
        var (graph, loads) = (partition.Graph, partition.Loads);
        uint[] weightless = [.. Enumerable.Range(0, loads.Count).Select(block => (uint)block).Where(block => loads.Weight(block) == 0)];
        if (weightless.Length == 0)
            return;
        using var census = new BlockCensus(run, graph.VertexWeights, partition.Blocks, loads.Count);
        uint[] empty = [.. weightless.Where(block => census.Sizes[block] == 0)];
        // Once every degree has had its turn, a vertex that is too heavy is better than none.
        long filled = 0, leastLimit = weightless.Min(loads.Limit);
        for (long mostDegree = 0; filled < empty.Length; mostDegree = 2 * mostDegree + 1)
        {
            run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, run.RacingWorkers, (_, begin, end) =>
            {
                for (uint vertex = (uint)begin; vertex < end && Volatile.Read(ref filled) < empty.Length; vertex++)
                {
                    // A filled block keeps the size 0, so nothing is taken from it again.
                    uint from = partition.Blocks[vertex];
                    if (graph.Degree(vertex) > mostDegree || (mostDegree <= 2 * graph.Totals.MaxDegree + 1 && graph.Weight(vertex) > leastLimit) || !Atomic.TrySubtract(ref census.Sizes[from], 1, floor: 1))
                        continue;
                    long next = Interlocked.Increment(ref filled) - 1;
                    if (next >= empty.Length)
                        return;
                    partition.Move(vertex, empty[next]);
                }
            });
        }
    }
}

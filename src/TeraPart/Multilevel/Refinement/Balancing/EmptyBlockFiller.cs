using TeraPart.Graphs;
using TeraPart.Memory;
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
        var ranks = partition.Ranks;
        long[] weights = [.. partition.Loads.Weights()];
        ranks.Sum(weights);
        if (!weights.Contains(0))
            return;
        uint own = partition.MovableCount;
        using var census = new BlockCensus(run, VertexWeights.Unit, partition.Blocks, partition.BlockCount, own);
        ranks.Sum(census.Sizes.All.Span);
        Fill(run, partition, own, census.Sizes.All, mayStayEmpty: 0);
        ranks.Settle(partition);
    }

    /// <param name="movable">Only the first so many vertices are given.</param>
    /// <param name="sizes">The number of vertices in each block, wherever they are. It is kept up to date.</param>
    public static void Fill(RunContext run, Partition partition, uint movable, Buffer<long> sizes, long mayStayEmpty)
    {
        var (graph, ranks) = (partition.Graph, partition.Ranks);
        if (sizes.Span.Count(0) <= mayStayEmpty)
            return;
        uint[] empty = [.. partition.Loads.Blocks.Where(block => sizes[block] == 0).SkipLast((int)mayStayEmpty)];
        long leastLimit = empty.Min(block => ranks.TrueLimit(partition, block));
        using var order = MoveOrder.For(run, graph);
        long filled = 0;
        bool isLastTurn = false;
        for (long mostDegree = 0; filled < empty.Length && !isLastTurn; mostDegree = 2 * mostDegree + 1)
        {
            // Once every degree has had its turn, a vertex that is too heavy is better than none.
            isLastTurn = mostDegree > 2 * ranks.Totals.MaxDegree + 1;
            for (int rank = 0; rank < ranks.Count && filled < empty.Length; rank++)
            {
                if (rank == ranks.Rank)
                    GiveAll(mostDegree, mostWeight: isLastTurn ? long.MaxValue : leastLimit);
                else
                    sizes.Span.Clear();
                ranks.Sum(sizes.Span);
                filled = ranks.Max(filled);
            }
        }
        foreach (uint block in empty.Take((int)filled))
            sizes[block] = 1;

        void GiveAll(long mostDegree, long mostWeight) =>
            order.ForRacing(run.Team, movable, ParallelArrays.LightGrain, (_, begin, end) =>
            {
                for (uint vertex = (uint)begin; vertex < end && Volatile.Read(ref filled) < empty.Length; vertex++)
                {
                    if (graph.Degree(vertex) <= mostDegree && graph.Weight(vertex) <= mostWeight)
                        TryGive(vertex);
                }
            });

        void TryGive(uint vertex)
        {
            // Until the end a filled block keeps the size 0, so nothing is taken from it again.
            ref long size = ref sizes[partition.Blocks[vertex]];
            if (partition.IsPinned(vertex) || !Atomic.TrySubtract(ref size, 1, floor: 1))
                return;
            long next = Interlocked.Increment(ref filled) - 1;
            if (next < empty.Length)
                partition.Move(vertex, empty[next]);
            else
                Interlocked.Increment(ref size);
        }
    }
}

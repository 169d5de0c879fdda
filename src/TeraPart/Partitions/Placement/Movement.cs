using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>A block, and the size that it sends or gets.</summary>
internal readonly record struct Transfer(int Block, long Size);

/// <summary>What has moved between two partitions, counted from the older one as it was given.</summary>
/// <param name="Moved">The sizes of the vertices that had a block, and now have another.</param>
internal sealed record Movement(long Moved, long TotalSize, long NewVertices, Transfer MostSent, Transfer MostReceived)
{
    public double Share => (double)Moved / Math.Max(1, TotalSize);

    /// <param name="before">None for a new vertex.</param>
    public static Movement Between(RunContext run, Problem problem, NativeArray<uint> before, NativeArray<uint> after)
    {
        var (ranks, sizes) = (problem.Ranks, problem.Graph.Sizes);
        uint own = ranks.Own.Count;
        long MovedOf(uint vertex) =>
            before[vertex] == Graph.None || before[vertex] == after[vertex] ? 0 : sizes[vertex];

        // None wraps round to 0.
        long oldBlocks = 0;
        run.Team.ForEach(own, vertex => Atomic.Max(ref oldBlocks, unchecked(before[vertex] + 1)));
        oldBlocks = ranks.Max(oldBlocks);

        // The new vertices make one more group.
        using var sources = run.NewShared<uint>(own);
        run.Team.ForEach(own, vertex => sources[vertex] = Math.Min(before[vertex], (uint)oldBlocks));
        using var sent = BlockCensus.Of(run, MovedOf, sources, oldBlocks + 1);
        using var received = BlockCensus.Of(run, MovedOf, after, problem.Blocks, own);
        ranks.Sum(sent.Weights.All.Span);
        ranks.Sum(received.Weights.All.Span);

        long moved = 0;
        foreach (long size in received.Weights.All.Span)
            moved += size;
        long totalSize = ranks.Sum(sizes.Sum(run.Team, own));
        return new Movement(moved, totalSize, ranks.Sum(sent.Sizes[oldBlocks]), LargestOf(sent), LargestOf(received));
    }

    private static Transfer LargestOf(BlockCensus census)
    {
        int block = Enumerable.Range(0, (int)census.Weights.Length).MaxBy(each => census.Weights[each]);
        return new Transfer(block, census.Weights[block]);
    }
}

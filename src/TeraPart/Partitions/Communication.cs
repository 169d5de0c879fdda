using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>What a partition makes its blocks exchange.</summary>
/// <param name="Volume">The sum of each vertex's size times the number of other blocks next to it.</param>
/// <param name="BlockCuts">For each block, the weight of the edges that leave it.</param>
/// <param name="BlockVolumes">For each block, what its vertices add to the volume.</param>
internal sealed record Communication(long Volume, long[] BlockCuts, long[] BlockVolumes)
{
    public long MaxBlockCut => BlockCuts.Max();

    public static Communication Measure(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        using var raters = Rater.ByBlock(run, graph, blocks, blockCount);
        var blockCuts = new long[blockCount];
        var blockVolumes = new long[blockCount];
        var volumes = new Int128[run.Team.Size];
        run.Team.For(graph.VertexCount, graph.GrainFor(4L * run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var rater = raters[worker];
            Int128 volume = 0, published = 0;
            long cut = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                uint own = blocks[vertex];
                rater.Rate(vertex);
                for (int position = 0; position < rater.Map.Count; position++)
                {
                    if (rater.Map.LabelAt(position) == own)
                        continue;
                    volume += graph.Sizes[vertex];
                    cut += rater.Map.RatingAt(position);
                }
                // Consecutive vertices of one block share an update of its counter.
                if ((cut > 0 || volume > published) && (vertex + 1 == end || blocks[vertex + 1] != own))
                {
                    Interlocked.Add(ref blockCuts[own], cut);
                    Interlocked.Add(ref blockVolumes[own], (long)(volume - published));
                    (cut, published) = (0, volume);
                }
            }
            volumes[worker] += volume;
        });
        var total = volumes.Aggregate((sum, part) => sum + part);
        if (total > long.MaxValue)
            throw new InvalidInputException("the communication volume passes 2^63; scale the vertex sizes down");
        return new Communication((long)total, blockCuts, blockVolumes);
    }

    /// <summary>Of all ranks, whose ghosts must know their blocks.</summary>
    public static Communication Measure(
        RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, Ranks ranks)
    {
        var own = Measure(run, graph, blocks, blockCount);
        ranks.Sum(own.BlockCuts);
        ranks.Sum(own.BlockVolumes);
        return own with { Volume = ranks.Sum(own.Volume) };
    }

    public static Communication Measure(RunContext run, Partition partition) =>
        Measure(run, partition.Graph, partition.Blocks, partition.BlockCount, partition.Ranks);

    /// <summary>What a move adds to the cuts of its two blocks. No other block's cut changes.</summary>
    /// <param name="ties">The vertex's edge weight by block.</param>
    public static (long From, long To) CutChanges(RatingMap ties, uint from, uint to)
    {
        long total = TotalOf(ties);
        return (2 * ties.RatingOf(from) - total, total - 2 * ties.RatingOf(to));
    }

    /// <summary>The weight of all of a vertex's edges.</summary>
    public static long TotalOf(RatingMap ties)
    {
        long total = 0;
        for (int position = 0; position < ties.Count; position++)
            total += ties.RatingAt(position);
        return total;
    }
}

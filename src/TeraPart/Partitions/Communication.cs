using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>What a partition makes its blocks exchange.</summary>
/// <param name="Volume">The sum, over the vertices, of a vertex's size times the number of other blocks next to it.</param>
/// <param name="BlockCuts">For each block, the weight of the edges that leave it.</param>
internal sealed record Communication(long Volume, long[] BlockCuts)
{
    public long MaxBlockCut => BlockCuts.Max();

    public static Communication Measure(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        using var raters = Rater.ByBlock(run, graph, blocks, blockCount);
        var (blockCuts, volumes) = (new long[blockCount], new Int128[run.Team.Size]);
        run.Team.For(graph.VertexCount, graph.GrainFor(4L * run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var rater = raters[worker];
            Int128 volume = 0;
            long cut = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                uint own = blocks[vertex];
                rater.Rate(vertex);
                for (int position = 0; position < rater.Map.Count; position++)
                {
                    if (rater.Map.LabelAt(position) != own)
                        (volume, cut) = (volume + graph.Sizes[vertex], cut + rater.Map.RatingAt(position));
                }
                if (cut > 0 && (vertex + 1 == end || blocks[vertex + 1] != own))
                    (_, cut) = (Interlocked.Add(ref blockCuts[own], cut), 0);
            }
            volumes[worker] += volume;
        });
        var total = volumes.Aggregate((sum, part) => sum + part);
        return new Communication(total <= long.MaxValue ? (long)total : throw new InvalidInputException("the communication volume passes 2^63; scale the vertex sizes down"), blockCuts);
    }
}

using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Streaming;

/// <summary>
/// SML: the greedy rule packs the vertices into small bins, which become the next level, then partitions the coarsest
/// level, and then refines each one. The last <paramref name="anchors"/> vertices stand for the blocks, and never move.
/// </summary>
internal sealed class StreamingMultilevel(RunContext run, BlockLoads blocks, uint anchors, VertexOrder order, ulong seed)
{
    private const int BinSize = 20, Passes = 2;

    /// <summary>What a bin may hold beyond its share, on the input. Each level halves it, down to the least.</summary>
    private const double FirstSlack = 0.4, LeastSlack = 0.1;

    private readonly long[] _startWeights = [.. Enumerable.Range(0, blocks.Count).Select(block => blocks.Weight((uint)block))];

    /// <summary>Returns each vertex's block, and adds the weights to the blocks.</summary>
    public NativeArray<uint> Partition(Graph graph, int level = 0)
    {
        uint movable = graph.VertexCount - anchors, bins = movable / BinSize;
        var (stream, labels) = (new GreedyStream(run, graph, movable, order), run.Memory.Allocate<uint>(graph.VertexCount));
        bool coarsens = bins >= 2L * blocks.Count;
        run.Team.ForEach(labels.Length, vertex => labels[vertex] = vertex < movable ? Graph.None : vertex - movable + (coarsens ? bins : 0));
        if (coarsens)
        {
            run.Clock.Enter(Phase.Clustering, level);
            using (var loads = new BlockLoads(run.Memory, (int)bins))
            {
                long capacity = (long)((1 + Math.Max(LeastSlack, FirstSlack / (1 << level))) * graph.TotalWeight / bins) + 1;
                run.Team.ForEach(bins, bin => loads.SetLimit(bin, capacity));
                stream.Run(labels, loads, Passes, Rng.Hash(seed, (ulong)level));
            }
            using var coarse = Contract(graph, labels, level);
            using var coarseBlocks = Partition(coarse, level + 1);
            run.Team.ForEach(labels.Length, vertex => labels[vertex] = coarseBlocks[labels[vertex]]);
        }

        run.Clock.Enter(Phase.Refinement, level);
        run.Team.ForEach(blocks.Count, block => blocks.SetWeight(block, _startWeights[block]));
        stream.Run(labels, blocks, Passes, Rng.Hash(~seed, (ulong)level));
        run.LogStep(() => $"cut {PartitionQuality.CutOf(run, graph, labels)}");
        return labels;
    }

    private Graph Contract(Graph graph, NativeArray<uint> labels, int level)
    {
        run.Clock.Enter(Phase.Contraction, level);
        using var contraction = new Contraction(run, graph, labels);
        var coarse = contraction.Build(EdgeSampler.KeepAll);
        run.LogStep(coarse.Describe);
        return coarse;
    }
}

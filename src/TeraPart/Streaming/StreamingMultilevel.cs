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
internal sealed class StreamingMultilevel(
    RunContext run, BlockLoads blocks, uint anchors, Method method, ulong seed)
{
    private const int UsualBinSize = 20;

    /// <summary>A level is the coarsest if the next would have fewer vertices for each block.</summary>
    private const long FewestBinsPerBlock = 2;

    /// <summary>The first pass knows where only some of the neighbours are, and the second knows all.</summary>
    private const int Passes = 2;

    /// <summary>What a bin may hold beyond its share, on the input. Each level halves it, down to the least.</summary>
    private const double FirstSlack = 0.4, LeastSlack = 0.1;

    private readonly long[] _startWeights =
        [.. Enumerable.Range(0, blocks.Count).Select(block => blocks.Weight((uint)block))];

    /// <summary>Returns each vertex's block, and adds the weights to the blocks.</summary>
    public NativeArray<uint> Partition(Graph graph, int level = 0)
    {
        uint movable = graph.VertexCount - anchors;
        uint bins = movable / (uint)(method.BinSize ?? UsualBinSize);
        bool coarsens = bins >= FewestBinsPerBlock * blocks.Count;
        var stream = new GreedyStream(run, graph, movable, method.Order);
        // With labels after those of the bins, the anchors are the last vertices of the next level too.
        var labels = StartLabels(graph, firstAnchorLabel: coarsens ? bins : 0);
        if (coarsens)
        {
            PackIntoBins(stream, graph, labels, bins, level);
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

    /// <summary>The anchors get consecutive labels, and the other vertices none.</summary>
    private NativeArray<uint> StartLabels(Graph graph, uint firstAnchorLabel)
    {
        uint movable = graph.VertexCount - anchors;
        var labels = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.ForEach(movable, vertex => labels[vertex] = Graph.None);
        for (uint anchor = 0; anchor < anchors; anchor++)
            labels[movable + anchor] = firstAnchorLabel + anchor;
        return labels;
    }

    private void PackIntoBins(GreedyStream stream, Graph graph, NativeArray<uint> labels, uint bins, int level)
    {
        run.Clock.Enter(Phase.Clustering, level);
        double slack = Math.Max(LeastSlack, FirstSlack / (1 << level));
        long capacity = (long)((1 + slack) * graph.TotalWeight / bins) + 1;
        using var loads = new BlockLoads(run.Memory, (int)bins);
        run.Team.ForEach(bins, bin => loads.SetLimit(bin, capacity));
        stream.Run(labels, loads, Passes, Rng.Hash(seed, (ulong)level));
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

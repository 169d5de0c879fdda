using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>All ranks count the report's figures. For its picture they coarsen until one can hold the graph.</summary>
internal static class DistributedReport
{
    /// <summary>The picture coarsens further by itself, and needs clusters that are still light for that.</summary>
    private const long LeastClusters = 8192, AverageClusterSize = 64;

    private const int ClusteringBatches = 2;

    public static void Write(
        RunContext run, DistributedGraph graph, PartitionOptions options, PartitionResult result, HtmlReport report)
    {
        run.Clock.Enter(Phase.Writing);
        var sketch = SketchOf(run, graph, result.Blocks, finer: null);
        using var copy = sketch?.Graph;
        using var copiedBlocks = sketch?.Blocks;
        using var ranks = new RankedLevel(run, graph);
        report.Write(run, graph.Local, result.Blocks, options, result.Quality, ranks, sketch);
    }

    private static Sketch? SketchOf(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, LevelShape? finer)
    {
        var shape = new LevelShape(graph.Totals, graph.Owners.VertexCount);
        bool hasStalled = finer != null && Schedule.HasStalled(finer, shape);
        if (shape.SweepCost <= run.Thresholds.QuickArcs || (hasStalled && DistributedMultilevel.MayBeCopied(shape)))
            return new Sketch(Shipment.Broadcast(run, graph), OfAllRanks(run, graph, blocks), IsCoarse: finer != null);
        if (hasStalled)
            return null;

        long weight = graph.Totals.VertexWeight;
        long limit = Math.Max(2, weight / Math.Max(LeastClusters, shape.VertexCount / AverageClusterSize));
        var labels = ClusterExchange.Cluster(run, graph, limit, ClusteringBatches, (ulong)graph.Ranks.Rank);

        // Then each cluster lies in the block of the vertex that it is named after.
        run.Team.ForEach(graph.OwnCount, vertex =>
            labels[vertex] = blocks[labels[vertex]] == blocks[vertex] ? labels[vertex] : vertex);
        long MostArcsFor(long vertices) => Schedule.MostCoarseArcs(shape, vertices);
        using var contraction = new DistributedContraction(run, graph, labels, MostArcsFor, seed: 0);
        using var coarse = contraction.Coarse;
        using var coarseBlocks = contraction.CoarseBlocks(blocks);
        coarse.ToGhosts(vertex => coarseBlocks[vertex], (ghost, block) => coarseBlocks[ghost] = block);
        return SketchOf(run, coarse, coarseBlocks, shape);
    }

    private static NativeArray<uint> OfAllRanks(RunContext run, DistributedGraph graph, NativeArray<uint> blocks)
    {
        var (ranks, count) = (graph.Ranks, (long)graph.OwnCount);
        using var copies = run.Memory.Allocate<uint>(count * ranks.Size);
        run.Team.ForEach(copies.Length, index => copies[index] = blocks[index % count]);
        return ranks.Exchange(run.Memory, copies.All, [.. Enumerable.Repeat(count, ranks.Size)]).Items;
    }
}

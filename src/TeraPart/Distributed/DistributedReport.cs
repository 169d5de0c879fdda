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
        RunContext run, RankedLevel ranks, Limits limits, PartitionResult result, HtmlReport report)
    {
        run.Clock.Enter(Phase.Writing);
        var sketch = SketchOf(run, ranks.Graph, result.Blocks, finer: null);
        using var copy = sketch?.Graph;
        using var copiedBlocks = sketch?.Blocks;
        report.Write(run, ranks.Graph.Local, result.Blocks, limits, result.Quality, ranks, sketch);
    }

    private static Sketch? SketchOf(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, LevelShape? finer)
    {
        var shape = new LevelShape(graph.Totals, graph.Owners.VertexCount);
        bool hasStalled = finer != null && Schedule.HasStalled(finer, shape);
        if (shape.SweepCost <= run.Thresholds.QuickArcs || (hasStalled && RankedHierarchy.MayBeCopied(shape)))
        {
            var shipment = Shipment.ToAll(run, graph);
            return new Sketch(shipment.Send(), shipment.Carry(blocks), IsCoarse: finer != null);
        }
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
        using var coarseBlocks = contraction.Carry(blocks);
        return SketchOf(run, coarse, coarseBlocks, shape);
    }
}

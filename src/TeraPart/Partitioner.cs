using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart;

/// <summary>The block of each vertex. <paramref name="Shortfall"/> says why a limit is not met, and is null if all are.</summary>
internal sealed record PartitionResult(NativeArray<uint> Blocks, PartitionQuality Quality, string? Shortfall);

internal static class Partitioner
{
    public static PartitionResult Partition(RunContext run, Graph graph, PartitionOptions options)
    {
        if (options.Blocks < 1 || options.Blocks > graph.VertexCount)
            throw new InvalidInputException($"cannot make {options.Blocks} blocks of {graph.VertexCount} vertices: no block may be empty, so k must be from 1 to the number of vertices");
        var blocks = DeepMultilevel.Partition(run, graph, options);
        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, graph, blocks, options.Blocks, options.Epsilon);
        run.LogStep(() => $"cut {quality.Cut}");
        return new PartitionResult(blocks, quality, quality.IsFeasible ? null : ExplainShortfall(graph, quality));
    }

    private static string ExplainShortfall(Graph graph, PartitionQuality quality)
    {
        if (quality.EmptyBlocks > 0)
            return $"{quality.EmptyBlocks} blocks are empty";
        string excess = $"the heaviest block weighs {quality.HeaviestBlock}, above the limit of {quality.Limit}";
        if (graph.Totals.HeaviestVertex <= quality.Limit)
            return $"{excess}: no way was found to pack vertices of up to {graph.Totals.HeaviestVertex} that tightly; raise epsilon or lower k";
        uint vertex = 0;
        while (graph.Weight(vertex) < graph.Totals.HeaviestVertex)
            vertex++;
        return $"{excess}: vertex {vertex + 1L} (counting from 1) alone weighs {graph.Weight(vertex)}; raise epsilon or lower k";
    }
}

using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart;

internal sealed record PartitionResult(NativeArray<uint> Blocks, PartitionQuality Quality);

internal static class Partitioner
{
    public static PartitionResult Partition(RunContext run, Graph graph, PartitionOptions options)
    {
        if (options.Blocks < 1 || options.Blocks > graph.VertexCount)
            throw new InvalidInputException($"cannot make {options.Blocks} blocks of {graph.VertexCount} vertices: no block may be empty, so k must be from 1 to the number of vertices");
        if (graph.ConstraintCount > 1)
            throw new InvalidInputException($"ncon is {graph.ConstraintCount}, but only one weight per vertex can be balanced");
        run.Memory.Forecast = live => Math.Max(live + live / 4, Footprint.OfRun(graph.VertexCount, graph.SizeInBytes));
        run.Memory.Require(Footprint.LeastBeside(graph));
        var blocks = DeepMultilevel.Partition(run, graph, options);
        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, graph, blocks, options.Blocks, options.Epsilon);
        run.LogStep(() => $"cut {quality.Cut}");
        return new PartitionResult(blocks, quality);
    }
}

using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Streaming;

/// <summary>LDG, SML and hashing. They look only at the first weight, and end in the common balancer.</summary>
internal static class StreamingPartitioner
{
    public static NativeArray<uint> Partition(RunContext run, Problem problem, PartitionOptions options, ulong seed)
    {
        run.Clock.Enter(Phase.Refinement);
        var blocks = options.Algorithm == Algorithm.Hash
            ? HashBlocks.Of(run, problem.Graph.VertexCount, problem.Constraints[0], vertex => Rng.Hash(seed, vertex))
            : Stream(run, problem, options, seed);
        return Finisher.Balance(run, problem, blocks);
    }

    private static NativeArray<uint> Stream(RunContext run, Problem problem, PartitionOptions options, ulong seed)
    {
        var graph = problem.Graph;
        using var loads = new BlockLoads(run.Memory, problem.Blocks);
        run.Team.ForEach(loads.Count, block => loads.SetLimit(block, problem.Constraints[0].Limit(block)));
        if (options.Algorithm == Algorithm.Sml)
            return new StreamingMultilevel(run, loads, anchors: 0, options, seed).Partition(graph);

        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.Fill(blocks, Graph.None);
        new GreedyStream(run, graph, graph.VertexCount, options.Order).Run(blocks, loads, options.Passes, seed);
        return blocks;
    }
}

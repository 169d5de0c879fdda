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
    private const int UsualPasses = 10;

    public static NativeArray<uint> Partition(RunContext run, Problem problem, Method method, ulong seed)
    {
        run.Clock.Enter(Phase.Refinement);
        var blocks = method.Algorithm == Algorithm.Hash
            ? HashBlocks.Of(run, problem.Graph.VertexCount, problem.Constraints[0], vertex => Rng.Hash(seed, vertex))
            : Stream(run, problem, method, seed);
        return Finisher.Balance(run, problem, blocks);
    }

    private static NativeArray<uint> Stream(RunContext run, Problem problem, Method method, ulong seed)
    {
        var graph = problem.Graph;
        using var loads = new BlockLoads(run.Memory, problem.Blocks);
        run.Team.ForEach(loads.Count, block => loads.SetLimit(block, problem.Constraints[0].Limit(block)));
        if (method.Algorithm == Algorithm.Sml)
            return new StreamingMultilevel(run, loads, anchors: 0, method, seed).Partition(graph);

        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.Fill(blocks, Graph.None);
        var stream = new GreedyStream(run, graph, graph.VertexCount, method.Order);
        stream.Run(blocks, loads, method.Passes ?? UsualPasses, seed);
        return blocks;
    }
}

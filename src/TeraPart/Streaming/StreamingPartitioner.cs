using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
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
        var partition = problem.Start(run, options.Algorithm == Algorithm.Hash ? Hash(run, problem, seed) : Stream(run, problem, options, seed));
        using var raters = Rater.ByBlock(run, problem.Graph, partition.Blocks, problem.Blocks);
        void Balance() => new Balancer(run, partition, raters).Run();
        Balance();
        Finisher.KeepPromises(run, partition, problem, default, Balance);
        return partition.TakeBlocks();
    }

    private static NativeArray<uint> Stream(RunContext run, Problem problem, PartitionOptions options, ulong seed)
    {
        var graph = problem.Graph;
        using var loads = new BlockLoads(run.Memory, problem.Blocks);
        run.Team.ForEach(loads.Count, block => loads.SetLimit(block, problem.Constraints[0].Limit(block)));
        if (options.Algorithm == Algorithm.Sml)
            return new StreamingMultilevel(run, loads, anchors: 0, options.Order, seed).Partition(graph);

        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.Fill(blocks, Graph.None);
        new GreedyStream(run, graph, graph.VertexCount, options.Order).Run(blocks, loads, options.Passes, seed);
        return blocks;
    }

    /// <summary>Each block gets a stretch of the hashes as long as its share.</summary>
    private static NativeArray<uint> Hash(RunContext run, Problem problem, ulong seed)
    {
        const long Hashes = 1L << 60;
        long[] ends = [.. Enumerable.Range(1, problem.Blocks).Select(count => problem.Constraints[0].Share(Hashes, new BlockRange(0, count), new BlockRange(0, problem.Blocks)))];
        var blocks = run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        run.Team.ForEach(blocks.Length, vertex =>
            blocks[vertex] = (uint)(Array.BinarySearch(ends, (long)(Rng.Hash(seed, vertex) % Hashes)) is var found && found < 0 ? ~found : found));
        return blocks;
    }
}

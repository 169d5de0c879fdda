using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Doubles the blocks of a distributed level: each block goes whole to one rank, which bisects it as the shared-memory engine does.</summary>
internal static class DistributedSplitter
{
    /// <summary>Rewrites the blocks of the own vertices.</summary>
    public static unsafe void Split(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, int blockCount, SplitGoal goal, int lastDepth)
    {
        var ranks = graph.Ranks;
        int HostOf(long block) => (int)(block * ranks.Size / blockCount);

        // On its host a block's vertices are numbered consecutively, rank by rank.
        using var own = run.Memory.Allocate<uint>(graph.OwnCount);
        run.Team.ForEach(own.Length, vertex => own[vertex] = blocks[vertex]);
        using var order = new BlockOrder(run, own, blockCount);
        long[] sizes = [.. Enumerable.Range(0, blockCount).Select(block => (long)order.SizeOf(block))], upTo = [.. sizes], starts = new long[blockCount];
        ranks.Reduce(sizes, Reduction.Sum);
        ranks.Scan(upTo);
        for (int block = 1; block < blockCount; block++)
            starts[block] = HostOf(block) == HostOf(block - 1) ? starts[block - 1] + sizes[block - 1] : 0;
        using var numbers = run.Memory.Allocate<uint>(graph.Local.VertexCount);
        run.Team.ForEach(own.Length, vertex => numbers[vertex] = checked((uint)(starts[own[vertex]] + upTo[own[vertex]] + order.Positions[vertex] - order.StartOf((int)own[vertex] + 1))));
        graph.ToGhosts(vertex => numbers[vertex], (ghost, number) => numbers[ghost] = number);

        int[] hosted = [.. Enumerable.Range(0, blockCount).Where(block => HostOf(block) == ranks.Rank)];
        using var guests = Shipment.Send(run, graph, checked((uint)hosted.Sum(block => sizes[block])), vertex => (HostOf(blocks[vertex]), numbers[vertex], blocks[vertex]), isBroadcast: false);
        var partition = new Partition(run, guests, run.Memory.Allocate<uint>(guests.VertexCount), blockCount);
        run.Team.For(hosted.Length, 1, (_, index, _) => partition.Blocks.Slice(starts[hosted[index]], sizes[hosted[index]]).Fill((uint)hosted[index]));
        BlockSplitter.Split(run, partition, goal, lastDepth);
        using var result = partition.TakeBlocks();

        // The hosts' numbers, one host after another, make global ids that the answers can be fetched by.
        var hosts = new Distribution(run, ranks, guests.VertexCount);
        using var wanted = run.Memory.Allocate<ulong>(own.Length);
        run.Team.ForEach(own.Length, vertex => wanted[order.Positions[vertex]] = hosts.StartOf(HostOf(own[vertex])) + numbers[vertex]);
        using var channel = new GhostChannel(run, ranks, hosts, wanted.Pointer, wanted.Length);
        channel.Fetch(guest => result[guest], (place, block) => blocks[order.Of(0)[place]] = block);
    }
}

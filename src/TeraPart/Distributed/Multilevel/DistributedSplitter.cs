using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Doubles the blocks of a distributed level: each block goes whole to one rank, its host, which bisects it as the
/// shared-memory engine does. On its host a block's vertices are guests, numbered consecutively, rank by rank.
/// </summary>
internal sealed class DistributedSplitter : IDisposable
{
    private readonly RunContext _run;
    private readonly DistributedGraph _graph;
    private readonly int _blockCount;

    /// <summary>The blocks of the own vertices before the split, and those vertices in the order of them.</summary>
    private readonly NativeArray<uint> _ownBlocks;
    private readonly BlockOrder _order;

    /// <summary>For each block, its vertices on all ranks, and the number of its first guest.</summary>
    private readonly long[] _sizes, _starts;

    /// <summary>The number that each vertex and ghost has as a guest.</summary>
    private readonly NativeArray<uint> _numbers;

    private DistributedSplitter(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, int blockCount)
    {
        (_run, _graph, _blockCount) = (run, graph, blockCount);
        _ownBlocks = run.Memory.Allocate<uint>(graph.OwnCount);
        run.Team.ForEach(graph.OwnCount, vertex => _ownBlocks[vertex] = blocks[vertex]);
        _order = new BlockOrder(run, _ownBlocks, blockCount);

        _sizes = OwnSizes();
        Ranks.Reduce(_sizes, Reduction.Sum);
        _starts = new long[blockCount];
        for (int block = 1; block < blockCount; block++)
        {
            if (HostOf(block) == HostOf(block - 1))
                _starts[block] = _starts[block - 1] + _sizes[block - 1];
        }
        _numbers = NumberGuests();
    }

    private Communicator Ranks => _graph.Ranks;

    /// <summary>Rewrites the blocks of the own vertices.</summary>
    public static void Split(
        RunContext run, DistributedGraph graph, NativeArray<uint> blocks, int blockCount, SplitGoal goal, int lastDepth)
    {
        using var splitter = new DistributedSplitter(run, graph, blocks, blockCount);
        using var guests = splitter.SendToHosts(blocks);
        using var guestBlocks = splitter.SplitHosted(guests, goal, lastDepth);
        splitter.FetchFromHosts(guests, guestBlocks, blocks);
    }

    private int HostOf(long block) => (int)(block * Ranks.Size / _blockCount);

    private int[] HostedBlocks() => [.. Enumerable.Range(0, _blockCount).Where(block => HostOf(block) == Ranks.Rank)];

    private long[] OwnSizes() => [.. Enumerable.Range(0, _blockCount).Select(block => (long)_order.SizeOf(block))];

    private NativeArray<uint> NumberGuests()
    {
        long[] sizesUpToHere = OwnSizes();
        Ranks.Scan(sizesUpToHere);
        var numbers = _run.Memory.Allocate<uint>(_graph.Local.VertexCount);
        _run.Team.ForEach(_graph.OwnCount, vertex =>
        {
            int block = (int)_ownBlocks[vertex];
            long onEarlierRanks = sizesUpToHere[block] - _order.SizeOf(block);
            long earlierHere = _order.Positions[vertex] - _order.StartOf(block);
            numbers[vertex] = checked((uint)(_starts[block] + onEarlierRanks + earlierHere));
        });
        _graph.ToGhosts(vertex => numbers[vertex], (ghost, number) => numbers[ghost] = number);
        return numbers;
    }

    private Graph SendToHosts(NativeArray<uint> blocks)
    {
        (int Rank, uint Number, uint Group) AddressOf(uint vertex) =>
            (HostOf(blocks[vertex]), _numbers[vertex], blocks[vertex]);

        uint guestCount = checked((uint)HostedBlocks().Sum(block => _sizes[block]));
        return new Shipment(_run, _graph, guestCount, AddressOf).Send();
    }

    /// <summary>Returns the guests' new blocks.</summary>
    private NativeArray<uint> SplitHosted(Graph guests, SplitGoal goal, int lastDepth)
    {
        int[] hosted = HostedBlocks();
        var partition = new Partition(_run, guests, _run.Memory.Allocate<uint>(guests.VertexCount), _blockCount);
        _run.Team.For(hosted.Length, 1, (_, index, _) =>
        {
            int block = hosted[index];
            partition.Blocks.Slice(_starts[block], _sizes[block]).Fill((uint)block);
        });
        BlockSplitter.Split(_run, partition, goal, lastDepth);
        return partition.TakeBlocks();
    }

    private void FetchFromHosts(Graph guests, NativeArray<uint> guestBlocks, NativeArray<uint> blocks)
    {
        // The hosts' numbers, one host after another, make global ids that ascend in the order of the blocks.
        var hosts = new Distribution(_run, Ranks, guests.VertexCount);
        Debug.Assert(hosts.VertexCount == _graph.Owners.VertexCount);
        using var wanted = _run.Memory.Allocate<ulong>(_graph.OwnCount);
        _run.Team.ForEach(_graph.OwnCount, vertex =>
        {
            int host = HostOf(_ownBlocks[vertex]);
            wanted[_order.Positions[vertex]] = hosts.StartOf(host) + _numbers[vertex];
        });
        using var channel = new GhostChannel(_run, Ranks, hosts, wanted.All);
        channel.Fetch(guest => guestBlocks[guest], (place, block) => blocks[_order.Vertices[place]] = block);
    }

    public void Dispose()
    {
        _numbers.Dispose();
        _order.Dispose();
        _ownBlocks.Dispose();
    }
}

using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Exchanges;

/// <summary>
/// Deals the blocks into equal groups that lie close together, differently for each seed. Each block draws a lot, and
/// follows the highest within a few hops. Sorted by whom they follow, the blocks are then cut into groups.
/// </summary>
internal sealed class BlockGroups : IDisposable
{
    private const int Hops = 4;

    private readonly BlockOrder _order;
    private readonly int _blockCount, _groupSize;

    public BlockGroups(RunContext run, Partition partition, int mostPerGroup, ulong seed)
    {
        _blockCount = partition.BlockCount;
        Count = (_blockCount + mostPerGroup - 1) / mostPerGroup;
        _groupSize = (_blockCount + Count - 1) / Count;
        Count = (_blockCount + _groupSize - 1) / _groupSize;

        using var lots = run.Memory.Allocate<long>(_blockCount);
        run.Team.ForEach(_blockCount, block => lots[block] = (long)(Rng.Hash(seed, block) >> 33) << 32 | block);
        for (int hop = 0; hop < Hops && Count > 1; hop++)
            PassOn(run, partition, lots);

        using var leaders = run.Memory.Allocate<uint>(_blockCount);
        run.Team.ForEach(_blockCount, block => leaders[block] = (uint)lots[block]);
        _order = new BlockOrder(run, leaders, _blockCount);
    }

    public int Count { get; }

    public Buffer<uint> BlocksOf(long group)
    {
        long first = group * _groupSize;
        return _order.Vertices.Part(first, Math.Min(_groupSize, _blockCount - first));
    }

    public uint GroupOf(uint block) => _order.Positions[block] / (uint)_groupSize;

    /// <summary>Among the blocks of its group.</summary>
    public int PlaceOf(uint block) => (int)(_order.Positions[block] % (uint)_groupSize);

    /// <summary>Each block takes the highest lot of its neighbours.</summary>
    private static void PassOn(RunContext run, Partition partition, NativeArray<long> lots)
    {
        using var before = run.CopyOf(lots);
        using var readers = run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));
        new Sweep(run, partition, Attention.Interior).Scan((worker, vertices) =>
        {
            var reader = readers[worker];
            foreach (uint vertex in vertices)
            {
                long highest = 0;
                for (int count = reader.First(vertex); count > 0; count = reader.Next())
                {
                    for (int i = 0; i < count; i++)
                        highest = Math.Max(highest, before[partition.Blocks[reader.Targets[i]]]);
                }
                if (highest > 0)
                    Atomic.Max(ref lots[partition.Blocks[vertex]], highest);
            }
            return 0;
        });
    }

    public void Dispose() => _order.Dispose();
}

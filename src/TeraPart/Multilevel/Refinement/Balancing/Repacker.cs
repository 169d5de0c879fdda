using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// The last resort for weights so uneven that no single move balances them. It treats the vertices that are too
/// heavy to fit just anywhere as a bin packing problem, heaviest first, and leaves the light ones to the balancer.
/// </summary>
internal sealed class Repacker : IDisposable
{
    private const int MostSwapTrials = 50_000_000;

    private readonly Partition _partition;
    private readonly NativeList<Item> _items;
    private readonly long[] _room;
    private readonly Constraint _constraint;

    private Repacker(RunContext run, Partition partition, Constraint constraint)
    {
        (_partition, _constraint) = (partition, constraint);
        _room = new long[partition.BlockCount];
        var graph = partition.Graph;
        long alwaysFits = constraint.LeastSlack + 1;
        _items = new NativeList<Item>(run.Memory);
        for (uint vertex = 0; vertex < graph.VertexCount && _items.Count < int.MaxValue; vertex++)
        {
            if (graph.Weight(vertex) > alwaysFits)
                _items.Add(new Item { Weight = graph.Weight(vertex), Vertex = vertex });
        }
        _items.AsSpan().Sort(HeaviestFirst);
    }

    private enum Rule
    {
        /// <summary>Stay if there is room, which spares the cut; otherwise go to the emptiest block.</summary>
        StayIfPossible,
        Emptiest,
        TightestFit,
    }

    /// <summary>Returns whether it found a packing, which the balancer must follow. If not, nothing changes.</summary>
    public static bool TryRepack(RunContext run, Partition partition, Constraint constraint)
    {
        using var repacker = new Repacker(run, partition, constraint);
        foreach (var rule in Enum.GetValues<Rule>())
        {
            repacker.Pack(rule);
            if (!repacker.SwapUntilFeasible())
                continue;
            foreach (var item in repacker._items.AsSpan())
            {
                partition.Loads.Move(partition.Blocks[item.Vertex], item.Block, item.Weight);
                partition.Blocks[item.Vertex] = item.Block;
            }
            return true;
        }
        return false;
    }

    /// <summary>A vertex above the limit can do no better than to fill a block alone.</summary>
    private long SizeOf(in Item item) => Math.Min(item.Weight, _constraint.LargestLimit);

    private static int HeaviestFirst(Item first, Item second) =>
        (second.Weight, first.Vertex).CompareTo((first.Weight, second.Vertex));

    private void Pack(Rule rule)
    {
        var byRoom = new SortedSet<(long Room, uint Block)>();
        for (uint block = 0; block < _room.Length; block++)
        {
            _room[block] = _constraint.Limit(block);
            byRoom.Add((_room[block], block));
        }
        foreach (ref var item in _items.AsSpan())
        {
            item.Block = BlockFor(item, rule, byRoom);
            byRoom.Remove((_room[item.Block], item.Block));
            _room[item.Block] -= SizeOf(item);
            byRoom.Add((_room[item.Block], item.Block));
        }
    }

    private uint BlockFor(in Item item, Rule rule, SortedSet<(long Room, uint Block)> byRoom)
    {
        uint home = _partition.Blocks[item.Vertex];
        long size = SizeOf(item);
        if (rule == Rule.StayIfPossible && _room[home] >= size)
            return home;
        if (rule == Rule.TightestFit && byRoom.Max.Room >= size)
            return byRoom.GetViewBetween((size, 0), (long.MaxValue, Graph.None)).Min.Block;
        return byRoom.Max.Block;
    }

    /// <summary>Exchanges vertices of overloaded blocks for lighter ones, while that lowers the overload.</summary>
    private bool SwapUntilFeasible()
    {
        var items = _items.AsSpan();
        long trials = 0;
        bool hasSwapped = true;
        while (hasSwapped && trials < MostSwapTrials)
        {
            hasSwapped = false;
            for (int heavy = 0; heavy < items.Length && trials < MostSwapTrials; heavy++)
            {
                for (int light = heavy + 1; light < items.Length && _room[items[heavy].Block] < 0; light++)
                {
                    trials++;
                    hasSwapped |= TrySwap(ref items[heavy], ref items[light]);
                }
            }
        }
        return _room.All(room => room >= 0);
    }

    private bool TrySwap(ref Item heavy, ref Item light)
    {
        long difference = SizeOf(heavy) - SizeOf(light);
        if (difference == 0 || difference > _room[light.Block])
            return false;
        _room[heavy.Block] += difference;
        _room[light.Block] -= difference;
        (heavy.Block, light.Block) = (light.Block, heavy.Block);
        return true;
    }

    public void Dispose() => _items.Dispose();

    private struct Item
    {
        public long Weight;
        public uint Vertex, Block;
    }
}

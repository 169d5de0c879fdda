using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Packing;

/// <summary>
/// The last resort for weights so uneven that no single move balances them. It treats the vertices that are too
/// heavy to fit just anywhere as a bin packing problem, and leaves the light ones to the balancer.
/// </summary>
internal static class Repacker
{
    /// <summary>Returns whether it found a packing, which the balancer must follow. If not, nothing changes.</summary>
    public static bool TryRepack(RunContext run, Partition partition, Constraint constraint, Allowance allowance)
    {
        var graph = partition.Graph;
        long[] room = [.. partition.Loads.Blocks.Select(block => constraint.Limit(block))];
        using var items = new NativeList<PackingItem>(run.Memory);
        for (uint vertex = 0; vertex < graph.VertexCount && items.Count < int.MaxValue; vertex++)
        {
            // A vertex above the limit can do no better than to fill a block alone.
            long size = Math.Min(graph.Weight(vertex), constraint.LargestLimit);
            if (partition.IsPinned(vertex))
                room[partition.Blocks[vertex]] -= size;
            else if (graph.Weight(vertex) > constraint.AlwaysFits)
                items.Add(new PackingItem(size, vertex, partition.Blocks[vertex]));
        }

        Bounds[] bins = Array.ConvertAll(room, left => new Bounds(0, Math.Max(0, left)));
        using var packer = new BinPacker(run.Memory, items.All, bins);
        if (!packer.TryPack(allowance))
            return false;
        foreach (var item in items.AsSpan())
            partition.Move(item.Id, item.Bin);
        return true;
    }
}

using TeraPart.Multilevel.Pairs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// Where one region has grown by whole blocks, its overload would have to pass through many others. It moves less to
/// dissolve a far block among its neighbours, and to use its number in that region.
/// </summary>
internal static class Donors
{
    /// <summary>A block with so many times its limit belongs to such a region.</summary>
    private const double Crowded = 1.25;

    /// <summary>How many further blocks the crowded ones could fill.</summary>
    public static double Demand(Partition partition, Constraint first) => partition.Loads.Blocks
        .Select(block => partition.Loads.Weight(block) / Math.Max(1.0, first.Limit(block)))
        .Where(fullness => fullness > Crowded)
        .Sum(fullness => fullness - 1);

    /// <summary>
    /// At most so many blocks, the best first. Each has much room around it, and none is next to another.
    /// </summary>
    public static List<uint> Choose(RunContext run, Problem level, Partition partition, int count)
    {
        if (count <= 0)
            return [];
        var (loads, first) = (partition.Loads, level.Constraints[0]);
        using var raters = partition.NewRaters(run);
        using var pairs = new BlockPairs(run, partition, raters, [.. loads.Blocks.Select(_ => true)]);
        var neighbors = pairs.Waves.SelectMany(wave => wave)
            .SelectMany(pair => new[] { (pair.First, pair.Second), (pair.Second, pair.First) })
            .ToLookup(arc => arc.Item1, arc => arc.Item2);

        double[] rooms = [.. loads.Blocks.Select(block => (double)first.Limit(block) - loads.Weight(block))];
        double AppealOf(uint block) => neighbors[block].Sum(other => rooms[other]) / (loads.Weight(block) + 1.0);
        var isBarred = new bool[loads.Count];
        for (uint vertex = 0; level.Pins != null && vertex < level.Pins.Length; vertex++)
            isBarred[partition.Blocks[vertex]] |= level.IsPinned(vertex);

        var queue = new PriorityQueue<uint, double>(loads.Blocks.Select(block => (block, -AppealOf(block))));
        List<uint> donors = [];
        while (donors.Count < count && queue.TryDequeue(out uint block, out double queued) && queued < 0)
        {
            if (isBarred[block] || rooms[block] < 0)
                continue;
            if (-AppealOf(block) > queued)
            {
                queue.Enqueue(block, -AppealOf(block));
                continue;
            }
            donors.Add(block);
            double portion = (double)loads.Weight(block) / neighbors[block].Count();
            foreach (uint other in neighbors[block])
                (isBarred[other], rooms[other]) = (true, rooms[other] - portion);
        }
        return donors;
    }
}

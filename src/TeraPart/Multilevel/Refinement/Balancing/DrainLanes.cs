using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>One worker's share of draining a block: it sheds so much weight.</summary>
internal readonly record struct DrainLane(uint Block, long Quota);

/// <summary>
/// Shares out the overload, so that many workers can drain one block. A hash deals the block's vertices to its lanes.
/// Each lane is thus a fair sample, and its best candidates are about as good as the block's.
/// </summary>
internal sealed class DrainLanes
{
    /// <summary>A lane moves at least about so many vertices, or its choice would be too narrow.</summary>
    private const int FewestMoves = 48;

    private const int LanesPerWorker = 4;

    /// <summary>For each block, its first lane and their number.</summary>
    private readonly (int First, int Count)[] _lanesOf;
    private readonly List<DrainLane> _lanes = [];

    public DrainLanes(BlockLoads loads, int workers, double typicalWeight)
    {
        _lanesOf = new (int, int)[loads.Count];
        double evenQuota = (double)loads.Overload() / (workers == 1 ? 1 : LanesPerWorker * workers);
        double leastQuota = Math.Max(evenQuota, FewestMoves * typicalWeight);
        for (uint block = 0; block < loads.Count; block++)
        {
            long overload = -loads.Room(block);
            if (overload <= 0)
                continue;
            int count = (int)Math.Max(1, overload / leastQuota);
            _lanesOf[block] = (_lanes.Count, count);
            var (quota, remainder) = Math.DivRem(overload, count);
            for (int lane = 0; lane < count; lane++)
                _lanes.Add(new DrainLane(block, quota + (lane < remainder ? 1 : 0)));
        }
    }

    public int Count => _lanes.Count;

    public DrainLane this[long lane] => _lanes[(int)lane];

    public bool Drains(uint block) => _lanesOf[block].Count > 0;

    /// <summary>Of a vertex in a block that is drained.</summary>
    public uint LaneOf(uint vertex, uint block)
    {
        var (first, count) = _lanesOf[block];
        return (uint)first + (uint)((ulong)(vertex * Scatter.Other32) * (uint)count >> 32);
    }
}

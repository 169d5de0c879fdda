using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>
/// What the refiners of one level lower, where that is not the plain cut. An edge costs its weight times the distance
/// between its blocks, and a vertex that is not at home costs its tie.
/// <para>
/// Costs are whole numbers, in a unit that makes an edge between the nearest blocks cost 2^<see cref="Shift"/>. They
/// only steer: results are judged by <see cref="PartitionQuality"/>, in the user's own figures.
/// </para>
/// </summary>
internal sealed class Tariff
{
    /// <summary>A tie can be as weak as a 64th of an edge.</summary>
    private const int FinestShift = 6;

    /// <summary>Neither all edges nor all ties together may cost more.</summary>
    private const long MostCost = 1L << 60;

    /// <summary>Distances further apart than this make the same choices.</summary>
    private const long MostRatio = 1 << 16;

    private const int PathBits = 32;

    private readonly uint[]? _paths;

    /// <summary>By the doubling in which two blocks parted. A block is at 0 from itself.</summary>
    private readonly long[] _distances = new long[PathBits + 1];
    private readonly double _tiePerStake;
    private Homes? _homes;
    private PaddedCounter _purse = new() { Value = MostCost };

    /// <param name="price">Of moving a unit of stake, in the problem's own cost.</param>
    private Tariff(Problem level, int blockCount, double price)
    {
        var plan = level.Plan;
        int depth = plan.DepthFor(blockCount);
        long mostDistance = Math.Max(1, MostCost / Math.Max(1, level.Ranks.Totals.ArcWeight));
        Shift = Math.Min(FinestShift, BitOperations.Log2((ulong)Math.Max(1, mostDistance / MostRatio)));

        double DistanceOf(int doubling) => plan.Distances[Math.Max(0, plan.LevelOf(doubling))];
        double nearest = Math.Max(DistanceOf(Math.Max(0, depth - 1)), plan.Distances[0] / MostRatio);
        double unit = (1 << Shift) / nearest;
        for (int doubling = 0; doubling < Math.Max(1, depth); doubling++)
            _distances[doubling] = (long)Math.Clamp(Math.Round(unit * DistanceOf(doubling)), 1 << Shift, mostDistance);

        Steps = [.. Enumerable.Range(1, Math.Max(0, depth - 1))
            .Select(doublings => (doublings, Saving: _distances[doublings - 1] - _distances[doublings]))
            .Where(step => step.Saving > 0)];
        _paths = Steps.Length == 0 ? null : plan.PathsAt(depth);
        Nearest = _distances[Math.Max(0, depth - 1)];
        _homes = level.Homes;
        _tiePerStake = Math.Min(price * unit, (double)MostCost / Math.Max(1, _homes?.TotalSize ?? 0));
        double edge = Nearest * Math.Max(1, level.Ranks.Totals.ArcWeight / Math.Max(1.0, level.Ranks.Totals.Arcs));
        TieStrength = _tiePerStake * (_homes?.TotalSize ?? 0) / level.Ranks.VertexCount / edge;
    }

    public int Shift { get; }

    /// <summary>The least distance between two blocks.</summary>
    public long Nearest { get; }

    /// <summary>What an edge saves if its ends stay together for so many doublings, and not only for fewer.</summary>
    public (int Doublings, long Saving)[] Steps { get; }

    /// <summary>What an average vertex costs away from home, in average edges between the nearest blocks.</summary>
    public double TieStrength { get; }

    /// <summary>The size that may still leave its home. Only refiners that move much at a time keep to it.</summary>
    public long Purse { get => _purse.Value; set => _purse.Value = value; }

    public Homes? Homes => _homes;

    /// <summary>Null where the plain cut is all that counts.</summary>
    public static Tariff? For(Problem level, int blockCount, double price)
    {
        if (!level.IsPlaced)
            return null;
        var tariff = new Tariff(level, blockCount, price);
        return tariff._paths == null && tariff._homes == null ? null : tariff;
    }

    /// <summary>The same prices and purse for some of the vertices, which have these homes.</summary>
    public Tariff With(Homes? homes)
    {
        var copy = (Tariff)MemberwiseClone();
        copy._homes = homes;
        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Distance(uint first, uint second) => _paths == null
        ? Nearest * (first != second).ToByte()
        : _distances[BitOperations.LeadingZeroCount(_paths[first] ^ _paths[second])];

    /// <summary>The block's ancestor after so many doublings. No two steps share a number.</summary>
    public uint GroupOf(uint block, int doublings) => 1u << doublings | _paths![block] >> (PathBits - doublings);

    /// <summary>None if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint HomeOf(uint vertex) => _homes == null ? Graph.None : _homes.Blocks[vertex];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAway(uint vertex, uint block) => _homes != null && _homes.Blocks[vertex] != block;

    /// <summary>What the vertex costs away from its home.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long TieOf(uint vertex) => _homes == null ? 0 : (long)Math.Ceiling(_tiePerStake * _homes.Stakes[vertex]);

    /// <summary>By how much a move raises the size that is away from home.</summary>
    public long SizeSent(uint vertex, uint from, uint to)
    {
        uint home = HomeOf(vertex);
        return home == from ? _homes!.Stakes[vertex] : home == to ? -_homes!.Stakes[vertex] : 0;
    }

    /// <summary>Takes so much from the <see cref="Purse"/>, if that has it. An amount below 0 is paid in.</summary>
    public bool TrySpend(long size) => Atomic.TrySubtract(ref _purse.Value, size, floor: size > 0 ? 0 : long.MinValue);

    /// <summary>What a move gains by its vertex's tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long GainOfTie(uint vertex, uint from, uint to)
    {
        uint home = HomeOf(vertex);
        return home == to ? TieOf(vertex) : home == from ? -TieOf(vertex) : 0;
    }

    /// <summary>Of all ranks.</summary>
    /// <param name="least">Only the edges of vertices that are marked at least so are looked at.</param>
    /// <param name="cut">If the plain cut is known, and all blocks are equally far apart, no edge is.</param>
    public long CostOf(RunContext run, Partition partition, Attention least = Attention.Interior, long? cut = null)
    {
        long edges = _paths == null && cut is { } known ? known * Nearest : CostOfEdges(run, partition, least);
        long ties = run.Team.Sum(_homes == null ? 0 : partition.MovableCount, ParallelArrays.LightGrain, SumTies);
        return edges + partition.Ranks.Sum(ties);

        long SumTies(int worker, long begin, long end)
        {
            long sum = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                sum += partition.Blocks[vertex] == _homes!.Blocks[vertex] ? 0 : TieOf(vertex);
            return sum;
        }
    }

    private long CostOfEdges(RunContext run, Partition partition, Attention least)
    {
        using var readers = run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));
        long arcs = new Sweep(run, partition, least).Scan((worker, vertices) =>
        {
            long cost = 0;
            foreach (uint vertex in vertices)
                cost += CostAt(readers[worker], partition.Blocks, vertex);
            return cost;
        });
        return partition.Ranks.Sum(arcs) / 2;
    }

    private long CostAt(NeighborReader reader, NativeArray<uint> blocks, uint vertex)
    {
        uint own = blocks[vertex];
        long cost = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            if (reader.GatherLabels(blocks, count, own) == count)
                continue;
            for (int i = 0; i < count; i++)
                cost += reader.Weights[i] * Distance(own, reader.Labels[i]);
        }
        return cost;
    }
}

internal static class Tariffs
{
    /// <summary>What a move gains on an edge of weight 1 whose other end is in that block. Null is the cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long GainOfEdge(this Tariff? tariff, uint from, uint to, uint other) => tariff == null
        ? (other == to).ToByte() - (other == from).ToByte()
        : tariff.Distance(from, other) - tariff.Distance(to, other);
}

using System.Numerics;

namespace TeraPart.Partitions;

/// <summary>One kind of weight to balance: what each block should hold of it, and its bounds.</summary>
internal sealed class Constraint
{
    /// <summary>Limits and capacities stop here, so that a few of them can be added without overflow.</summary>
    private const long MostCapacity = long.MaxValue / 4;

    /// <summary>A share such as a sixth is rounded in its last digit, which must not lift a target by one.</summary>
    private const int TrustedDecimals = 9;

    // One entry stands for all blocks when they are equal.
    private readonly long[] _targets, _limits, _floors;
    private readonly Int128[] _targetsBefore, _limitsBefore, _floorsBefore;

    private Constraint(string name, long total, int blocks, long[] targets, long[] limits, long[] floors)
    {
        (Name, Total, Blocks) = (name, total, blocks);
        (_targets, _limits, _floors) = (targets, limits, floors);
        _targetsBefore = SumsBefore(targets);
        _limitsBefore = SumsBefore(limits);
        _floorsBefore = SumsBefore(floors, least: 0);
        LargestLimit = limits.Max();
        LeastSlack = limits.Zip(targets, (limit, target) => limit - target).Min();
    }

    /// <summary>What messages call the weight.</summary>
    public string Name { get; }

    public long Total { get; }

    public int Blocks { get; }

    public long LargestLimit { get; }

    /// <summary>The least by which a block's limit passes its target.</summary>
    public long LeastSlack { get; }

    /// <summary>A vertex this light fits into any block that is below its target.</summary>
    public long AlwaysFits => LeastSlack + 1;

    /// <summary>Whether a block below its floor makes a partition infeasible.</summary>
    public bool FloorsAreBinding { get; private init; }

    private BlockRange AllBlocks => new(0, Blocks);

    /// <summary>A target is ceil(share * total).</summary>
    /// <param name="shares">One for each block, or null for equal shares.</param>
    public static Constraint Of(
        string name,
        long total,
        int blocks,
        decimal epsilon,
        IReadOnlyList<decimal>? shares = null,
        FloorRule floorRule = default)
    {
        long[] targets = shares == null
            ? [DivideUp(total, blocks)]
            : [.. shares.Select(share => (long)Math.Ceiling(Trusted(share * total)))];
        long[] limits = Array.ConvertAll(targets, target => LimitFor(target, epsilon));
        decimal[] exactShares = shares == null ? [(decimal)total / blocks] : [.. shares.Select(share => share * total)];
        long[] floors = Array.ConvertAll(exactShares, share => FloorFor(share, floorRule));
        return new Constraint(name, total, blocks, targets, limits, floors) { FloorsAreBinding = floorRule.IsBinding };
    }

    public long Target(long block) => _targets[_targets.Length == 1 ? 0 : block];

    public long Limit(long block) => _limits[_limits.Length == 1 ? 0 : block];

    public long Floor(long block) => _floors[_floors.Length == 1 ? 0 : block];

    public Bounds BoundsOf(long block) => new(Floor(block), Limit(block));

    /// <summary>
    /// Of a <paramref name="weight"/> for the blocks <paramref name="whole"/>, what falls to <paramref name="part"/>,
    /// rounded up.
    /// </summary>
    public long Share(long weight, BlockRange part, BlockRange whole) =>
        DivideUp(weight * Sum(_targetsBefore, part), Sum(_targetsBefore, whole));

    public long Capacity(BlockRange range) => (long)Int128.Min(Sum(_limitsBefore, range), MostCapacity);

    /// <summary>The sum of the floors.</summary>
    public long Need(BlockRange range) => (long)Sum(_floorsBefore, range);

    /// <summary>With half of each block's slack held back.</summary>
    public Constraint Tightened() =>
        WithBounds([.. _limits.Zip(_targets, (limit, target) => (limit + target) / 2)], _floors);

    /// <summary>With further room in each block, above and below, of this fraction of its target.</summary>
    public Constraint Loosened(double fraction) => WithBounds(
        [.. _limits.Zip(_targets, (limit, target) => Math.Min(limit + (long)(fraction * target), MostCapacity))],
        [.. _floors.Select(floor => floor - (long)(fraction * floor))]);

    /// <summary>
    /// For when so much weight can be added anywhere afterwards. The floors sink as far as that is sure to make up for,
    /// even if every block ends at its floor or at its limit.
    /// </summary>
    public Constraint WithFiller(long weight)
    {
        if (weight == 0)
            return this;
        double perSlack = weight / Math.Max(1.0, Capacity(AllBlocks) - Total);
        long Sunk(long floor, long limit) =>
            (long)Math.Max(0, floor - Math.Floor(perSlack * Math.Max(1, limit - floor)));
        return WithBounds(_limits, [.. _floors.Zip(_limits, Sunk)]);
    }

    /// <summary>For when one vertex has so much of the weight. The floors sink to what the rest can fill.</summary>
    public Constraint Beside(long heaviestVertex) =>
        WithBounds(_limits, [.. _floors.Select(floor => (long)(floor * (Int128)(Total - heaviestVertex) / Total))]);

    /// <summary>For other blocks, which share so much weight. The targets follow the limits.</summary>
    public Constraint With(long total, IReadOnlyList<Bounds> bounds)
    {
        long[] limits = [.. bounds.Select(each => each.Limit)];
        Int128 capacity = SumsBefore(limits)[^1];
        long TargetFor(long limit) => Math.Min(limit, DivideUp(total * (Int128)limit, capacity));
        long FloorFor(Bounds each) => (long)Int128.Min(each.Floor, total * (Int128)each.Limit / capacity);
        long[] targets = Array.ConvertAll(limits, TargetFor);
        return new Constraint(Name, total, limits.Length, targets, limits, [.. bounds.Select(FloorFor)])
        {
            FloorsAreBinding = FloorsAreBinding,
        };
    }

    private Constraint WithBounds(long[] limits, long[] floors) =>
        new(Name, Total, Blocks, _targets, limits, floors) { FloorsAreBinding = FloorsAreBinding };

    private static decimal Trusted(decimal weight) => Math.Round(weight, TrustedDecimals);

    /// <summary>Never above the share, so that the floors sum to no more than there is.</summary>
    private static long FloorFor(decimal share, FloorRule rule)
    {
        decimal exact = Trusted(rule.Fraction * share);
        return (long)Math.Min(rule.RoundsUp ? Math.Ceiling(exact) : exact, Trusted(share));
    }

    private static long DivideUp(Int128 dividend, Int128 divisor) => (long)((dividend + divisor - 1) / divisor);

    /// <summary>floor((1 + epsilon) * target), exactly: in binary floating point, 1.15 * 100 is below 115.</summary>
    private static long LimitFor(long target, decimal epsilon)
    {
        int[] bits = decimal.GetBits(epsilon);
        var digits = new BigInteger(new decimal(bits[0], bits[1], bits[2], isNegative: false, scale: 0));
        var slack = target * digits / BigInteger.Pow(10, epsilon.Scale);
        return (long)BigInteger.Min(target + slack, MostCapacity);
    }

    /// <summary>By default a 0 counts as 1, so that weightless blocks can still be divided by.</summary>
    private static Int128[] SumsBefore(long[] values, long least = 1)
    {
        var sums = new Int128[values.Length + 1];
        for (int i = 0; i < values.Length; i++)
            sums[i + 1] = sums[i] + Math.Max(least, values[i]);
        return sums;
    }

    private static Int128 Sum(Int128[] before, BlockRange range)
    {
        bool areEqual = before.Length == 2;
        return areEqual ? before[1] * range.Count : before[range.First + range.Count] - before[range.First];
    }
}

using System.Numerics;

namespace TeraPart.Partitions;

/// <summary>One kind of weight to balance: what each block should hold of it, and the most that it may.</summary>
internal sealed class Constraint
{
    /// <summary>Limits and capacities stop here, so that a few of them can be added without overflow.</summary>
    private const long MostCapacity = long.MaxValue / 4;

    /// <summary>A share such as a sixth is rounded in its last digit, which must not lift a target by one.</summary>
    private const int TrustedDecimals = 9;

    // One entry stands for all blocks when they are equal.
    private readonly long[] _targets, _limits;
    private readonly Int128[] _targetsBefore, _limitsBefore;

    private Constraint(string name, long total, int blocks, long[] targets, long[] limits)
    {
        (Name, Total, Blocks) = (name, total, blocks);
        (_targets, _limits) = (targets, limits);
        _targetsBefore = SumsBefore(targets);
        _limitsBefore = SumsBefore(limits);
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

    /// <summary>A target is ceil(share * total).</summary>
    /// <param name="shares">One for each block, or null for equal shares.</param>
    public static Constraint Of(
        string name, long total, int blocks, decimal epsilon, IReadOnlyList<decimal>? shares = null)
    {
        long[] targets = shares == null
            ? [DivideUp(total, blocks)]
            : [.. shares.Select(share => (long)Math.Ceiling(Math.Round(share * total, TrustedDecimals)))];
        long[] limits = Array.ConvertAll(targets, target => LimitFor(target, epsilon));
        return new Constraint(name, total, blocks, targets, limits);
    }

    public long Target(long block) => _targets[_targets.Length == 1 ? 0 : block];

    public long Limit(long block) => _limits[_limits.Length == 1 ? 0 : block];

    /// <summary>
    /// Of a <paramref name="weight"/> for the blocks <paramref name="whole"/>, what falls to <paramref name="part"/>,
    /// rounded up.
    /// </summary>
    public long Share(long weight, BlockRange part, BlockRange whole) =>
        DivideUp(weight * Sum(_targetsBefore, part), Sum(_targetsBefore, whole));

    public long Capacity(BlockRange range) => (long)Int128.Min(Sum(_limitsBefore, range), MostCapacity);

    /// <summary>For a part of the graph with so much weight that is to fill these blocks, under their limits.</summary>
    public Constraint For(long total, IReadOnlyList<int> blocks) =>
        With(total, [.. blocks.Select(block => Limit(block))]);

    /// <summary>With half of each block's slack held back.</summary>
    public Constraint Tightened()
    {
        long[] limits = [.. _limits.Zip(_targets, (limit, target) => (limit + target) / 2)];
        return new Constraint(Name, Total, Blocks, _targets, limits);
    }

    /// <summary>The targets follow the limits.</summary>
    public Constraint With(long total, long[] limits)
    {
        Int128 capacity = SumsBefore(limits)[^1];
        long TargetFor(long limit) => Math.Min(limit, DivideUp(total * (Int128)limit, capacity));
        return new Constraint(Name, total, limits.Length, Array.ConvertAll(limits, TargetFor), limits);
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

    /// <summary>A 0 counts as 1, so that weightless blocks can still be divided by.</summary>
    private static Int128[] SumsBefore(long[] values)
    {
        var sums = new Int128[values.Length + 1];
        for (int i = 0; i < values.Length; i++)
            sums[i + 1] = sums[i] + Math.Max(1, values[i]);
        return sums;
    }

    private static Int128 Sum(Int128[] before, BlockRange range)
    {
        bool areEqual = before.Length == 2;
        return areEqual ? before[1] * range.Count : before[range.First + range.Count] - before[range.First];
    }
}

/// <summary>Consecutive blocks of the final partition.</summary>
internal readonly record struct BlockRange(int First, int Count)
{
    public BlockRange FirstHalf => new(First, Count - Count / 2);

    public BlockRange SecondHalf => new(First + Count - Count / 2, Count / 2);
}

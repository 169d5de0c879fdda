using System.Numerics;

namespace TeraPart.Partitions;

/// <summary>One kind of weight to balance: what each block should ideally hold of it, and the most that it may.</summary>
internal sealed class Constraint
{
    // One entry stands for all blocks when they are equal.
    private readonly long[] _targets, _limits;
    private readonly Int128[] _targetsBefore, _limitsBefore;

    private Constraint(string name, long total, int blocks, long[] targets, long[] limits)
    {
        (Name, Total, Blocks, _targets, _limits) = (name, total, blocks, targets, limits);
        (_targetsBefore, _limitsBefore) = (SumsBefore(targets), SumsBefore(limits));
        (LargestLimit, LeastSlack) = (limits.Max(), limits.Zip(targets, (limit, target) => limit - target).Min());
    }

    /// <summary>What messages call the weight.</summary>
    public string Name { get; }

    public long Total { get; }

    public int Blocks { get; }

    public long LargestLimit { get; }

    /// <summary>The least by which a block's limit passes its target.</summary>
    public long LeastSlack { get; }

    /// <summary>A target is ceil(share * total), with equal shares unless <paramref name="shares"/> has one for each block.</summary>
    public static Constraint Of(string name, long total, int blocks, decimal epsilon, IReadOnlyList<decimal>? shares = null)
    {
        // A share such as a sixth is rounded in its last digit, which must not lift a whole number to the next.
        long[] targets = shares == null ? [(total + blocks - 1) / blocks] : [.. shares.Select(share => (long)Math.Ceiling(Math.Round(share * total, 9)))];
        return new Constraint(name, total, blocks, targets, Array.ConvertAll(targets, target => LimitFor(target, epsilon)));
    }

    public long Target(long block) => _targets[_targets.Length == 1 ? 0 : block];

    public long Limit(long block) => _limits[_limits.Length == 1 ? 0 : block];

    /// <summary>Of a <paramref name="weight"/> for the blocks <paramref name="whole"/>, what falls to <paramref name="part"/>, rounded up.</summary>
    public long Share(long weight, BlockRange part, BlockRange whole)
    {
        Int128 all = Sum(_targetsBefore, whole);
        return (long)((weight * Sum(_targetsBefore, part) + all - 1) / all);
    }

    public long Capacity(BlockRange range) => (long)Int128.Min(Sum(_limitsBefore, range), long.MaxValue / 4);

    /// <summary>For a part of the graph that has so much weight and is to fill these blocks, under their own limits.</summary>
    public Constraint For(long total, IReadOnlyList<int> blocks) => With(total, [.. blocks.Select(block => Limit(block))]);

    /// <summary>With half of each block's slack held back.</summary>
    public Constraint Tightened() => new(Name, Total, Blocks, _targets, [.. _limits.Zip(_targets, (limit, target) => (limit + target) / 2)]);

    /// <summary>The targets follow the limits.</summary>
    public Constraint With(long total, long[] limits)
    {
        Int128 capacity = SumsBefore(limits)[^1];
        return new Constraint(Name, total, limits.Length, Array.ConvertAll(limits, limit => Math.Min(limit, (long)((total * (Int128)limit + capacity - 1) / capacity))), limits);
    }

    /// <summary>floor((1 + epsilon) * target), exactly: in binary floating point, 1.15 * 100 is below 115.</summary>
    private static long LimitFor(long target, decimal epsilon)
    {
        int[] bits = decimal.GetBits(epsilon);
        var digits = new BigInteger(new decimal(bits[0], bits[1], bits[2], isNegative: false, scale: 0));
        return (long)BigInteger.Min(target + target * digits / BigInteger.Pow(10, epsilon.Scale), long.MaxValue / 4);
    }

    /// <summary>A 0 counts as 1, so that weightless blocks can still be divided by.</summary>
    private static Int128[] SumsBefore(long[] values)
    {
        var sums = new Int128[values.Length + 1];
        for (int i = 0; i < values.Length; i++)
            sums[i + 1] = sums[i] + Math.Max(1, values[i]);
        return sums;
    }

    private static Int128 Sum(Int128[] before, BlockRange range) => before.Length == 2 ? before[1] * range.Count : before[range.First + range.Count] - before[range.First];
}

/// <summary>Consecutive blocks of the final partition.</summary>
internal readonly record struct BlockRange(int First, int Count)
{
    public BlockRange FirstHalf => new(First, Count - Count / 2);

    public BlockRange SecondHalf => new(First + Count - Count / 2, Count / 2);
}

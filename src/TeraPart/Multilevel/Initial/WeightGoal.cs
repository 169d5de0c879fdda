using System.Runtime.CompilerServices;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Initial;

/// <summary>What each side of a bisection should ideally hold of one weight, and the most that it may.</summary>
internal readonly record struct WeightGoal(long Share0, long Share1, long Limit0, long Limit1)
{
    public long Total => Share0 + Share1;

    /// <summary>For a block of this weight that must end as the blocks <paramref name="owed"/>.</summary>
    public static WeightGoal For(long weight, Constraint constraint, BlockRange owed)
    {
        // The slack is spread evenly over the bisections that remain, since using all of it each time would compound.
        double allSlack = constraint.Capacity(owed) / Math.Max(1.0, weight);
        double slack = Math.Pow(allSlack, 1.0 / BlockPlan.DoublingsFor(owed.Count));

        long share1 = constraint.Share(weight, owed.SecondHalf, owed);
        long share0 = weight - share1;
        double allShortage = Math.Min(1, constraint.Need(owed) / Math.Max(1.0, weight));
        double shortage = Math.Pow(allShortage, 1.0 / BlockPlan.DoublingsFor(owed.Count));
        bool isLastBisection = owed.Count == 2;

        long limit0 = Limit(share0, owed.FirstHalf, leftToOther: Floor(share1, owed.SecondHalf));
        long limit1 = Limit(share1, owed.SecondHalf, leftToOther: Floor(share0, owed.FirstHalf));
        return new WeightGoal(share0, share1, limit0, limit1);

        long Floor(long share, BlockRange half) => isLastBisection ? constraint.Need(half) : (long)(share * shortage);

        long Limit(long share, BlockRange half, long leftToOther)
        {
            long capacity = Math.Min(constraint.Capacity(half), weight - leftToOther);
            long allowed = isLastBisection ? capacity : (long)Math.Min(share * slack, capacity);
            return Math.Max(constraint.Share(weight, half, owed), allowed);
        }
    }

    /// <summary>For two blocks that trade vertices. One that is overloaded or starved already may stay so.</summary>
    public static WeightGoal Between(BlockLoads loads, uint first, uint second)
    {
        long weight = loads.Weight(first) + loads.Weight(second);
        long Limit(uint block, uint other) =>
            loads.Weight(block) + Math.Max(0, Math.Min(loads.Room(block), loads.Surplus(other)));
        long limit0 = Limit(first, second);
        long limit1 = Limit(second, first);
        long share0 = (long)((Int128)weight * limit0 / Math.Max(1, limit0 + limit1));
        return new WeightGoal(share0, weight - share0, limit0, limit1);
    }

    public long LimitOf(int side) => side == 0 ? Limit0 : Limit1;

    /// <summary>On a coarse graph a side needs room for half of the heaviest vertex, or little could move.</summary>
    public WeightGoal Loosened(long heaviestVertex) => this with
    {
        Limit0 = Math.Max(Limit0, Share0 + heaviestVertex / 2),
        Limit1 = Math.Max(Limit1, Share1 + heaviestVertex / 2),
    };

    /// <summary>Positive if side 0 is overloaded, and negative if side 1 is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Excess(long weight0)
    {
        if (weight0 > Limit0)
            return weight0 - Limit0;
        long weight1 = Total - weight0;
        return Math.Min(0, Limit1 - weight1);
    }

    /// <summary>As a share of the total, which compares across weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Relative(long weight) => weight / Math.Max(1.0, Total);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RelativeExcess(long weight0) => Relative(Excess(weight0));
}

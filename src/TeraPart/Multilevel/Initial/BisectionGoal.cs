namespace TeraPart.Multilevel.Initial;

/// <summary>The ideal weight and the limit of each side of a bisection.</summary>
internal readonly record struct BisectionGoal(long Share0, long Share1, long Limit0, long Limit1)
{
    /// <summary>
    /// For a block that must end as <paramref name="owed"/> blocks of at most <paramref name="blockLimit"/>. The slack
    /// is spread evenly over the bisections that remain, since using all of it each time would compound.
    /// </summary>
    public static BisectionGoal For(long weight, int owed, long blockLimit)
    {
        int owed0 = BlockPlan.FirstHalf(owed), owed1 = owed - owed0;
        long share0 = (long)((Int128)weight * owed0 / owed), share1 = weight - share0;
        double slack = Math.Pow((double)owed * blockLimit / Math.Max(1, weight), 1.0 / BlockPlan.DoublingsFor(owed));
        long Limit(long share, int blocks)
        {
            long fair = (long)(((Int128)weight * blocks + owed - 1) / owed), capacity = (long)Int128.Min((Int128)blocks * blockLimit, weight);
            return Math.Max(fair, owed == 2 ? capacity : (long)Math.Min(share * slack, capacity));
        }
        return new BisectionGoal(share0, share1, Limit(share0, owed0), Limit(share1, owed1));
    }

    /// <summary>On a coarse graph a side needs room for one more vertex, or nothing could move.</summary>
    public BisectionGoal Loosened(long heaviestVertex) =>
        this with { Limit0 = Math.Max(Limit0, Share0 + heaviestVertex), Limit1 = Math.Max(Limit1, Share1 + heaviestVertex) };

    public BisectionScore Score(long weight0, long cut)
    {
        long weight1 = Share0 + Share1 - weight0;
        return new BisectionScore(Math.Max(0, Math.Max(weight0 - Limit0, weight1 - Limit1)), cut, Math.Abs(weight0 - Share0));
    }
}

/// <summary>Feasibility ranks first, then the cut, then the distance from the ideal weights.</summary>
internal readonly record struct BisectionScore(long Overload, long Cut, long Skew)
{
    public static BisectionScore Worst => new(long.MaxValue, 0, 0);

    public bool Beats(BisectionScore other) => Overload != other.Overload ? Overload < other.Overload : Cut != other.Cut ? Cut < other.Cut : Skew < other.Skew;
}

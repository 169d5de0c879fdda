using TeraPart.Partitions;

namespace TeraPart.Multilevel.Initial;

/// <summary>The ideal weight and the limit of each side of a bisection. <paramref name="Further"/> has the same for each further weight.</summary>
internal readonly record struct BisectionGoal(long Share0, long Share1, long Limit0, long Limit1, BisectionGoal[]? Further = null)
{
    /// <summary>For a block that must end as the blocks <paramref name="owed"/>.</summary>
    public static BisectionGoal For(in SmallGraph graph, IReadOnlyList<Constraint> constraints, BlockRange owed)
    {
        var further = graph.FurtherCount == 0 ? null : new BisectionGoal[graph.FurtherCount];
        for (int i = 0; i < graph.FurtherCount; i++)
            further![i] = For(graph.SurveyFurther(i).Total, constraints[i + 1], owed);
        return For(graph.TotalWeight, constraints[0], owed) with { Further = further };
    }

    /// <summary>On a coarse graph a side needs room for half of its heaviest vertex, or little could move.</summary>
    public BisectionGoal Loosened(in SmallGraph graph)
    {
        var further = (BisectionGoal[]?)Further?.Clone();
        for (int i = 0; i < graph.FurtherCount; i++)
            further![i] = further[i].Loosened(graph.SurveyFurther(i).Heaviest / 2);
        return Loosened(graph.HeaviestVertex / 2) with { Further = further };
    }

    /// <summary>Positive if side 0 is overloaded, and negative if side 1 is.</summary>
    public long Excess(long weight0) => weight0 > Limit0 ? weight0 - Limit0 : Math.Min(0, Limit1 - (Share0 + Share1 - weight0));

    /// <summary>The same as a share of the total, which compares across weights.</summary>
    public double RelativeExcess(long weight0) => Excess(weight0) / Math.Max(1.0, Share0 + Share1);

    public unsafe BisectionScore Score(long weight0, long* further0, long cut)
    {
        double overload = Further == null ? Math.Abs(Excess(weight0)) : Math.Abs(RelativeExcess(weight0));
        for (int i = 0; i < Further?.Length; i++)
            overload += Math.Abs(Further[i].RelativeExcess(further0[i]));
        return new BisectionScore(overload, cut, Math.Abs(weight0 - Share0));
    }

    /// <summary>The slack is spread evenly over the bisections that remain, since using all of it each time would compound.</summary>
    private static BisectionGoal For(long weight, Constraint constraint, BlockRange owed)
    {
        long share0 = weight - constraint.Share(weight, owed.SecondHalf, owed);
        double slack = Math.Pow(constraint.Capacity(owed) / Math.Max(1.0, weight), 1.0 / BlockPlan.DoublingsFor(owed.Count));
        long Limit(long share, BlockRange half)
        {
            long capacity = Math.Min(constraint.Capacity(half), weight);
            return Math.Max(constraint.Share(weight, half, owed), owed.Count == 2 ? capacity : (long)Math.Min(share * slack, capacity));
        }
        return new BisectionGoal(share0, weight - share0, Limit(share0, owed.FirstHalf), Limit(weight - share0, owed.SecondHalf));
    }

    private BisectionGoal Loosened(long leeway) => this with { Limit0 = Math.Max(Limit0, Share0 + leeway), Limit1 = Math.Max(Limit1, Share1 + leeway) };
}

/// <summary>Feasibility ranks first, then the cut, then the distance from the ideal weights.</summary>
internal readonly record struct BisectionScore(double Overload, long Cut, long Skew)
{
    public static BisectionScore Worst => new(double.PositiveInfinity, 0, 0);

    public bool Beats(BisectionScore other) => Overload != other.Overload ? Overload < other.Overload : Cut != other.Cut ? Cut < other.Cut : Skew < other.Skew;
}

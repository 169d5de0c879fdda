using TeraPart.Partitions;

namespace TeraPart.Multilevel.Initial;

/// <summary>A goal for each constraint. The first is held inline, so that a single weight needs no array.</summary>
internal readonly struct BisectionGoal
{
    public readonly WeightGoal First;

    /// <summary>For constraint 1 and up.</summary>
    public readonly WeightGoal[] Further;

    private BisectionGoal(WeightGoal first, WeightGoal[] further) => (First, Further) = (first, further);

    public int ConstraintCount => 1 + Further.Length;

    /// <summary>For a block that must end as the blocks <paramref name="owed"/>.</summary>
    public static BisectionGoal For(in SmallWeights weights, IReadOnlyList<Constraint> constraints, BlockRange owed)
    {
        var further = NewFurther(weights.ConstraintCount);
        for (int i = 0; i < further.Length; i++)
            further[i] = WeightGoal.For(weights.Survey(i + 1).Total, constraints[i + 1], owed);
        return new BisectionGoal(WeightGoal.For(weights.Total, constraints[0], owed), further);
    }

    /// <summary>For two blocks that trade vertices.</summary>
    public static BisectionGoal Between(Partition partition, uint first, uint second)
    {
        var further = NewFurther(partition.ConstraintCount);
        for (int i = 0; i < further.Length; i++)
            further[i] = WeightGoal.Between(partition.LoadsOf(i + 1), first, second);
        return new BisectionGoal(WeightGoal.Between(partition.LoadsOf(0), first, second), further);
    }

    /// <summary>For a coarse graph with these weights.</summary>
    public BisectionGoal Loosened(in SmallWeights weights)
    {
        var further = NewFurther(ConstraintCount);
        for (int i = 0; i < further.Length; i++)
            further[i] = Further[i].Loosened(weights.Survey(i + 1).Heaviest);
        return new BisectionGoal(First.Loosened(weights.Heaviest), further);
    }

    /// <summary>The constraint of whose total the vertex has the largest share.</summary>
    public int DominantConstraint(in SmallWeights weights, int vertex)
    {
        int dominant = 0;
        double largest = First.Relative(weights[vertex]);
        for (int i = 0; i < Further.Length; i++)
        {
            double share = Further[i].Relative(weights.Column(i + 1)[vertex]);
            if (share > largest)
                (dominant, largest) = (i + 1, share);
        }
        return dominant;
    }

    private static WeightGoal[] NewFurther(int constraintCount) =>
        constraintCount == 1 ? [] : new WeightGoal[constraintCount - 1];
}

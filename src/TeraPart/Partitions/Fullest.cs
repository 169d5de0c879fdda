namespace TeraPart.Partitions;

/// <summary>How one weight is spread. The block is the one that is fullest against its limit.</summary>
internal readonly record struct Fullest(int Block, long Weight, long Target, long Limit)
{
    public double Imbalance => Target == 0 ? 0 : (double)(Weight - Target) / Target;

    public bool IsOverloaded => Weight > Limit;

    public static Fullest Of(Constraint constraint, Func<int, long> weightOf) => Enumerable.Range(0, constraint.Blocks)
        .Select(block => new Fullest(block, weightOf(block), constraint.Target(block), constraint.Limit(block)))
        .MaxBy(load => (load.IsOverloaded, load.Imbalance, load.Weight));
}

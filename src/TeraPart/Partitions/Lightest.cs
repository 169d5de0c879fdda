namespace TeraPart.Partitions;

/// <summary>The block that holds least of one weight, against its share.</summary>
/// <param name="Share">Its weight over its target.</param>
/// <param name="Deficit">What all blocks together lack of their floors.</param>
/// <param name="IsStarved">The block is below a floor that is binding.</param>
internal readonly record struct Lightest(int Block, long Weight, double Share, long Floor, long Deficit, bool IsStarved)
{
    public static Lightest Of(Constraint constraint, Func<int, long> weightOf)
    {
        var blocks = Enumerable.Range(0, constraint.Blocks);
        long DeficitOf(int block) => Math.Max(0, constraint.Floor(block) - weightOf(block));
        double ShareOf(int block) =>
            constraint.Target(block) == 0 ? 1 : (double)weightOf(block) / constraint.Target(block);

        int lightest = blocks.MinBy(block => (DeficitOf(block) == 0, ShareOf(block)));
        long deficit = blocks.Sum(DeficitOf);
        bool isStarved = deficit > 0 && constraint.FloorsAreBinding;
        long floor = constraint.Floor(lightest);
        return new Lightest(lightest, weightOf(lightest), ShareOf(lightest), floor, deficit, isStarved);
    }
}

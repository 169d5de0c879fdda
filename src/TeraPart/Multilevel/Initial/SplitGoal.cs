using TeraPart.Partitions;

namespace TeraPart.Multilevel.Initial;

/// <summary>What the bisections of one level aim at.</summary>
/// <param name="Constraints">On the final blocks.</param>
/// <param name="IsInput">On a coarser level the limits are loosened, since finer ones can restore them.</param>
/// <param name="Effort">The attempts at a bisection, by the number of doublings that came before it.</param>
internal sealed record SplitGoal(
    BlockPlan Plan, IReadOnlyList<Constraint> Constraints, bool IsInput, Func<int, double> Effort, ulong Seed);

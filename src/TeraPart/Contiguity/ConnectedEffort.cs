using TeraPart.Multilevel;
using TeraPart.Partitions;

namespace TeraPart.Contiguity;

internal static class ConnectedEffort
{
    /// <summary>Also mends the blocks on each coarse level, if they are to be connected.</summary>
    public static Effort For(this Effort effort, Problem problem) =>
        effort with { CoarseRepair = problem.IsContiguous ? ContiguityRepair.RunOnCoarseLevel : null };
}

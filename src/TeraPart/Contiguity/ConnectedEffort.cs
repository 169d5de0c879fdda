using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Contiguity;

internal static class ConnectedEffort
{
    /// <summary>Also mends the blocks on each coarse level, if they are to be connected.</summary>
    public static Effort For(this Effort effort, Problem problem)
    {
        void Repair(RunContext run, Partition level) => ContiguityRepair.RunOnCoarseLevel(run, level, problem.Patience);
        return effort with { CoarseRepair = problem.IsContiguous ? Repair : null };
    }
}

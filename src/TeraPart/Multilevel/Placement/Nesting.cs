using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// Partitions for a machine in stages. The first makes only the nodes, with most of the effort and of the slack, since
/// their cut is most of the cost. A later one coarsens within the blocks so far, splits them, and refines the true
/// cost.
/// </summary>
internal static class Nesting
{
    public static bool Suits(Problem problem) =>
        problem is { Layout: { LevelEnds.Length: > 1, IsRecursive: false }, Pins: null, Homes: null };

    public static NativeArray<uint> Partition(RunContext run, Problem problem, Effort effort, ulong seed)
    {
        var plan = problem.Layout!;
        var rng = new Rng(seed);
        int[] depths = effort.IsThorough ? plan.LevelEnds : [plan.LevelEnds[0], plan.Depth];
        var schedule = new Schedule(problem, problem.Ranks.Totals.VertexWeight, effort, run.Thresholds);
        Problem StageTo(int depth) => depth == plan.Depth ? problem : problem.Interim(schedule.BoundsOfStage(depth));

        var top = StageTo(depths[0]) with { Layout = null };
        var blocks = new Cycles(run, top, effort.ForTopLevel(), rng.Next()).Partition(start: null);
        foreach (var (above, depth) in depths.Zip(depths.Skip(1)))
        {
            using var groups = blocks;
            var stage = new DeepMultilevel(run, StageTo(depth), effort.ForLowerLevels(), rng.Next(), givenDepth: above);
            blocks = stage.Partition(groups);
        }
        return blocks;
    }
}

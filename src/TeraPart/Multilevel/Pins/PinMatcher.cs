using TeraPart.Memory;
using TeraPart.Multilevel.Placement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Pins;

/// <summary>Fits a partition that knows nothing of the pins to them.</summary>
internal static class PinMatcher
{
    /// <summary>Renumbers the blocks, so that as many edges of pinned vertices as possible can stay uncut.</summary>
    public static void Renumber(RunContext run, Problem problem, NativeArray<uint> blocks) =>
        BlockNames.Match(run, problem, blocks, problem.Pins!, vertex => 1 + problem.Graph.Degree(vertex));

    /// <summary>Moves the pinned vertices to their blocks, whatever the limits.</summary>
    public static void Force(RunContext run, Problem problem, NativeArray<uint> blocks) =>
        run.Team.ForEach(blocks.Length, vertex =>
        {
            if (problem.IsPinned(vertex))
                blocks[vertex] = problem.Pins![vertex];
        });
}

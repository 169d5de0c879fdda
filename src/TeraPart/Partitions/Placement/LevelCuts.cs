using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>The cut on a machine.</summary>
/// <param name="ByLevel">From the top down: the weight of the edges whose ends part at that level.</param>
/// <param name="Cost">Each of those times its distance.</param>
internal sealed record LevelCuts(long[] ByLevel, double Cost)
{
    private const int PathBits = 32;

    public long Cut => ByLevel.Sum();

    /// <summary>Of all ranks. An edge of a vertex without a block is not cut.</summary>
    public static LevelCuts Measure(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var (graph, plan) = (problem.Graph, problem.Plan);
        uint[] paths = plan.PathsAt(plan.Depth);
        using var tallies = run.PerWorker(() => run.Memory.Allocate<long>(2 * PathBits));
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        run.Team.For(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                Tally(readers[worker], blocks, vertex, paths, tallies[worker].All);
        });

        long[] arcs = new long[plan.Distances.Count];
        for (int doubling = 0; doubling < plan.Depth; doubling++)
            arcs[plan.LevelOf(doubling)] += tallies.Created.Sum(tally => tally[doubling]);
        problem.Ranks.Sum(arcs);
        long[] cuts = Array.ConvertAll(arcs, weight => weight / 2);
        return new LevelCuts(cuts, cuts.Zip(plan.Distances, (cut, distance) => cut * distance).Sum());
    }

    /// <summary>By the doubling in which the two blocks parted.</summary>
    private static void Tally(
        NeighborReader reader, NativeArray<uint> blocks, uint vertex, uint[] paths, Buffer<long> weights)
    {
        uint own = blocks[vertex];
        for (int count = own == Graph.None ? 0 : reader.First(vertex); count > 0; count = reader.Next())
        {
            if (reader.GatherLabels(blocks, count, own) == count)
                continue;
            for (int i = 0; i < count; i++)
            {
                uint other = reader.Labels[i] == Graph.None ? own : reader.Labels[i];
                weights[BitOperations.LeadingZeroCount(paths[own] ^ paths[other])] += reader.Weights[i];
            }
        }
    }
}

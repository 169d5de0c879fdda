using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>
/// GO. The first pass deals the vertices out to the blocks. The second loads an interval of every block at a time, and
/// swaps within it. An interval is a range of vertices, so it is read straight from the compressed store, in memory or
/// on disk, and only the intervals in hand are plain lists.
/// </summary>
internal static class GoPartitioner
{
    /// <summary>An interval has the arcs of so many pieces of a sweep, unless its blocks need more.</summary>
    private const long PiecesPerInterval = 8;

    /// <summary>Any two blocks need some vertices each to find a pair among.</summary>
    private const long VerticesPerBlock = 64;

    /// <summary>For their sake an interval grows only while so many are left to work on side by side.</summary>
    private const int LeastIntervals = 16;

    /// <summary>What an arc may take while its interval is loaded.</summary>
    private const int BytesPerArc = 3 * sizeof(long);

    /// <summary>Weights are scaled down to an average of about so many bits, so that most fit a tie's 32.</summary>
    private const int AverageWeightBits = 20;

    private const long UsualHubDegree = 5000;

    public static NativeArray<uint> Partition(RunContext run, Problem problem, Method method, ulong seed)
    {
        var graph = problem.Graph;
        var blocks = Deal(run, problem, Rng.Hash(seed, 0));
        run.Clock.Enter(Phase.Refinement);
        int weightShift = WeightShift(graph);
        using (var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory)))
        using (var swappers = run.PerWorker(() => new IntervalSwapper(run.Memory, blocks, problem.Blocks)))
        {
            run.Team.For(graph.VertexCount, IntervalSize(run, problem, method), (worker, begin, end) =>
            {
                var swapper = swappers[worker];
                for (uint vertex = (uint)begin; vertex < end; vertex++)
                {
                    // A hub stays where it was dealt.
                    if (graph.Degree(vertex) <= (method.GoHubDegree ?? UsualHubDegree))
                        swapper.Load(readers[worker], vertex, weightShift);
                }
                swapper.SwapAndUnload();
            });
        }
        run.LogStep(() => $"swapped, {(graph.Pages != null ? "with" : "without")} the disk");
        return Finisher.Balance(run, problem, blocks);
    }

    /// <summary>In vertices.</summary>
    private static long IntervalSize(RunContext run, Problem problem, Method method)
    {
        var graph = problem.Graph;
        long usual = graph.GrainFor(PiecesPerInterval * run.Thresholds.SweepArcs);
        long neededByBlocks = Math.Min(VerticesPerBlock * problem.Blocks, graph.VertexCount / LeastIntervals);
        long allowedArcs = Math.Max((long)((method.GoBuffer ?? 1) * graph.ArcCount), run.Thresholds.QuickArcs);
        long bufferedArcs = Math.Min(allowedArcs, run.Budget.BufferBytes / BytesPerArc);
        return Math.Min(Math.Max(usual, neededByBlocks), graph.GrainFor(bufferedArcs / run.Team.Size));
    }

    private static int WeightShift(Graph graph)
    {
        if (!graph.HasEdgeWeights)
            return 0;
        long averageWeight = graph.Totals.ArcWeight / Math.Max(1, graph.ArcCount);
        return (int)Math.Max(0, long.Log2(averageWeight + 1) - AverageWeightBits);
    }

    /// <summary>
    /// The balanced hash: steps of the golden ratio visit every block's share evenly, in any stretch of vertices.
    /// </summary>
    private static NativeArray<uint> Deal(RunContext run, Problem problem, ulong offset)
    {
        ulong HashOf(uint vertex) => offset + vertex * Scatter.Golden64;
        return HashBlocks.Of(run, problem.Graph.VertexCount, problem.Constraints[0], HashOf);
    }
}

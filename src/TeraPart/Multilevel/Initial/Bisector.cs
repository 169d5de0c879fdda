using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>A sequential multilevel bisection of a small graph, which allocates only from its scratch stack.</summary>
internal static unsafe class Bisector
{
    private const int Coarsest = 40, PortfolioAttempts = 4;

    /// <summary>A cluster holds at most this many average vertices, and never more than a 16th of the graph.</summary>
    private const double ClusterSize = 12, ClustersPerGraph = 16;

    /// <summary>
    /// More <paramref name="effort"/> buys more attempts. They fork on the coarser levels, where they are cheap and
    /// where the shape of the cut is decided.
    /// </summary>
    public static BisectionScore Bisect(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal, double effort, byte* sides, ref Rng rng) =>
        BestOf(scratch, graph, goal, goal, effort * Size(graph), sides, ref rng);

    private static double Size(in SmallGraph graph) => graph.ArcCount + 8.0 * graph.VertexCount;

    /// <summary>Spends about <paramref name="budget"/> arcs on this level, and half as many on the next.</summary>
    private static BisectionScore BestOf(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal, BisectionGoal finalGoal, double budget, byte* bestSides, ref Rng rng)
    {
        if (graph.VertexCount <= Coarsest)
            return Portfolio.Bisect(scratch, graph, goal, (int)Math.Clamp(budget / Size(graph), PortfolioAttempts, 4 * PortfolioAttempts), bestSides, ref rng);
        int attempts = (int)Math.Clamp(budget / Size(graph), 1, 64);
        byte* sides = scratch.Take<byte>(graph.VertexCount);
        var best = BisectionScore.Worst;
        for (int attempt = 0; attempt < attempts; attempt++)
        {
            long mark = scratch.Top;
            var score = Attempt(scratch, graph, goal, finalGoal, budget / attempts / 2, sides, ref rng);
            scratch.Top = mark;
            if (!score.Beats(best))
                continue;
            best = score;
            Buffer.MemoryCopy(sides, bestSides, graph.VertexCount, graph.VertexCount);
        }
        return best;
    }

    private static BisectionScore Attempt(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal, BisectionGoal finalGoal, double budget, byte* sides, ref Rng rng)
    {
        long mark = scratch.Top;
        int* clusters = scratch.Take<int>(graph.VertexCount);
        long heaviest = (long)(graph.TotalWeight / ClustersPerGraph), weightLimit = (long)Math.Min(heaviest, ClusterSize * graph.TotalWeight / graph.VertexCount);
        int clusterCount = SmallCoarsener.Cluster(scratch, graph, weightLimit, clusters, ref rng);
        if (clusterCount > graph.VertexCount * 0.7 && weightLimit < heaviest)
            clusterCount = SmallCoarsener.Cluster(scratch, graph, heaviest, clusters, ref rng);
        if (clusterCount > graph.VertexCount * 0.9)
            return Portfolio.Bisect(scratch, graph, goal, PortfolioAttempts, sides, ref rng);

        var coarse = SmallCoarsener.Contract(scratch, graph, clusters, clusterCount);
        byte* coarseSides = scratch.Take<byte>(clusterCount);
        BestOf(scratch, coarse, finalGoal.Loosened(coarse), finalGoal, budget, coarseSides, ref rng);
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            sides[vertex] = coarseSides[clusters[vertex]];
        scratch.Top = mark;
        return new TwoWayFm(scratch, graph, goal).Refine(sides, ref rng);
    }
}

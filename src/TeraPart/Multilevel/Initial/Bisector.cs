using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>A sequential multilevel bisection of a small graph, which allocates only from its scratch stack.</summary>
internal readonly ref struct Bisector
{
    /// <summary>Fewer inherited clusters are too heavy to balance the sides with.</summary>
    private const int FewestKeptClusters = 16;

    private const int MostPortfolioAttempts = 16, MostAttemptsPerLevel = 64;

    /// <summary>A cluster holds at most this many average vertices, and never more than a 16th of the graph.</summary>
    private const double ClusterSize = 12, ClustersPerGraph = 16;

    /// <summary>Clusters per vertex above which heavier clusters are tried, and above which coarsening ends.</summary>
    private const double SlowShrinking = 0.7, StalledShrinking = 0.9;

    /// <summary>A vertex costs about as much work as this many arcs.</summary>
    private const double ArcsPerVertex = 8;

    private readonly ScratchStack _scratch;
    private readonly BisectionGoal _finalGoal;
    private readonly BisectionCare _care;
    private readonly ref Rng _rng;

    private Bisector(ScratchStack scratch, in BisectionGoal finalGoal, BisectionCare care, ref Rng rng)
    {
        (_scratch, _finalGoal, _care) = (scratch, finalGoal, care);
        _rng = ref rng;
    }

    /// <summary>
    /// More <paramref name="effort"/> buys more attempts. They fork on the coarser levels, where they are cheap and
    /// where the shape of the cut is decided.
    /// </summary>
    public static BisectionScore Bisect(
        ScratchStack scratch,
        in SmallGraph graph,
        in BisectionGoal goal,
        double effort,
        BisectionCare care,
        Buffer<byte> sides,
        ref KeptClustering clustering,
        ref Rng rng)
    {
        var bisector = new Bisector(scratch, goal, care, ref rng);
        var score = bisector.BestOf(graph, goal, effort * Size(graph), sides, ref clustering);
        graph.AssertCut(sides, score.Cut);
        return score;
    }

    private static double Size(in SmallGraph graph) => graph.ArcCount + ArcsPerVertex * graph.VertexCount;

    /// <summary>Spends about <paramref name="budget"/> arcs on this level, and half as many on the next.</summary>
    private BisectionScore BestOf(
        in SmallGraph graph, in BisectionGoal goal, double budget, Buffer<byte> bestSides, ref KeptClustering kept)
    {
        double affordable = budget / Size(graph);
        if (graph.VertexCount <= _care.Coarsest)
        {
            int portfolioAttempts = (int)Math.Clamp(affordable, _care.FewestStarts, MostPortfolioAttempts);
            return Portfolio.Bisect(_scratch, graph, goal, _care, portfolioAttempts, bestSides, ref _rng);
        }

        int attempts = (int)Math.Clamp(affordable, 1, MostAttemptsPerLevel);
        var sides = _scratch.Take<byte>(graph.VertexCount);
        var best = BisectionScore.Worst;
        for (int attempt = 0; attempt < attempts; attempt++)
        {
            long mark = _scratch.Top;
            if (attempt > 0 || !IsUsable(kept, graph))
                kept.Count = Cluster(graph, kept.Clusters);
            var score = Attempt(graph, goal, kept, coarseBudget: budget / attempts / 2, sides);
            _scratch.Top = mark;
            if (!score.Beats(best))
                continue;
            best = score;
            sides.CopyTo(bestSides);
        }
        return best;
    }

    /// <summary>Inherited clusters may have fallen to bits, or be too few for what is left of the graph.</summary>
    private static bool IsUsable(in KeptClustering kept, in SmallGraph graph) =>
        kept.Count >= FewestKeptClusters && kept.Count <= graph.VertexCount * SlowShrinking;

    private BisectionScore Attempt(
        in SmallGraph graph, in BisectionGoal goal, in KeptClustering kept, double coarseBudget, Buffer<byte> sides)
    {
        long mark = _scratch.Top;
        var (clusters, clusterCount) = (kept.Clusters, kept.Count);
        if (clusterCount > graph.VertexCount * StalledShrinking)
            return Portfolio.Bisect(_scratch, graph, goal, _care, _care.FewestStarts, sides, ref _rng);

        var coarse = SmallCoarsener.Contract(_scratch, graph, clusters, clusterCount);
        var coarseSides = _scratch.Take<byte>(clusterCount);
        var coarseGoal = _finalGoal.Loosened(coarse.Weights);
        var coarseClustering = new KeptClustering(_scratch, clusterCount);
        var coarseScore = BestOf(coarse, coarseGoal, coarseBudget, coarseSides, ref coarseClustering);
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            sides[vertex] = coarseSides[clusters[vertex]];
        graph.AssertCut(sides, coarseScore.Cut);
        _scratch.Top = mark;

        var fm = new TwoWayFm(_scratch, graph, goal, _care);
        return fm.Refine(sides, ref _rng);
    }

    /// <summary>Returns the number of clusters.</summary>
    private int Cluster(in SmallGraph graph, Buffer<int> clusters)
    {
        long total = graph.Weights.Total;
        long highestLimit = (long)(total / ClustersPerGraph);
        long limit = (long)Math.Min(highestLimit, ClusterSize * total / graph.VertexCount);
        int clusterCount = SmallCoarsener.Cluster(_scratch, graph, limit, clusters, ref _rng);
        if (clusterCount > graph.VertexCount * SlowShrinking && limit < highestLimit)
            clusterCount = SmallCoarsener.Cluster(_scratch, graph, highestLimit, clusters, ref _rng);
        return clusterCount;
    }
}

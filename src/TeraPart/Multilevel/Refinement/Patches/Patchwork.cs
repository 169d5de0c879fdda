using TeraPart.Graphs;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Refines a mesh in rounds. Each copies the boundary into patches, and improves them one by one in a core's cache. So
/// it costs what the boundary costs, and a short boundary gets many rounds.
/// </summary>
/// <param name="Sweeps">No further round starts that would pass this budget.</param>
/// <param name="HotSweeps">How long each patch is annealed, before its FM searches.</param>
internal sealed record Patchwork(double Sweeps, int MostRounds, int HotSweeps) : IRefiner
{
    /// <summary>Over the average degree, the hops that a patch reaches beyond the first.</summary>
    private const double Reach = 7;

    /// <summary>Blocks that are about to be split are annealed so many times shorter.</summary>
    private const int HasteBeforeSplit = 3;

    /// <summary>With more arcs between ranks, the seams are everywhere, and no patch has room between them.</summary>
    private const double MostShareToGhosts = 0.15;

    /// <summary>These get their turn whatever the budget, unless the blocks are about to be split.</summary>
    public int FewestRounds { get; init; }

    /// <summary>A patch reaches so many hops deeper into the blocks.</summary>
    public int FurtherDepth { get; init; }

    public PatchScope Scope { get; init; } = PatchScope.Usual;

    /// <summary>The rounds end with one that gains no more than this share of the cut.</summary>
    public double LeastYield { get; init; }

    /// <summary>Whether patches can stand in for the other refiners on this level.</summary>
    public static bool CanRefine(Level level)
    {
        var (run, partition) = (level.Run, level.Partition);
        if (!level.Shape.SuitsPatches || level.Plan.IsOfATree || level.IsIrregular || IsTight(partition))
            return false;
        if (partition.ConstraintCount > 1 || level.Shape.Totals.MaxDegree > partition.Graph.ChunkArcs)
            return false;
        if (partition.Ranks.ShareToGhosts() > MostShareToGhosts)
            return false;

        // Patches race for vertices, so a repeatable run has them on one worker. They also read all over the graph.
        if (run.IsDeterministic)
            return level.Shape.SweepCost <= run.Thresholds.QuickArcs;
        bool hasRoom = run.Budget.AffordableCount(PatchScope.Usual.BytesPerWorker) >= 2;
        return partition.Ranks.All(partition.Graph.Pages == null && hasRoom);
    }

    public bool Suits(Level level) => Scope.Suits(level);

    public void Refine(Level level)
    {
        int hotSweeps = level.Plan.SplitFollows ? HotSweeps / HasteBeforeSplit : HotSweeps;
        using var rounds = new PatchRounds(level, Scope, DepthFor(level.Shape), hotSweeps);
        int fewest = level.Plan.SplitFollows ? Math.Min(1, FewestRounds) : FewestRounds;
        long budget = level.Plan.BudgetOf(Sweeps);
        long cost = rounds.ExpectedCost();
        for (int round = 0; round < MostRounds && (round < fewest || cost <= budget); round++)
        {
            (long gain, cost) = rounds.Run();
            budget -= cost;
            level.PatchYield = (double)gain / Math.Max(1, level.Mover.Cut);
            if (level.PatchYield <= LeastYield)
                return;
        }
    }

    /// <summary>A patch keeps to the room that it holds. Without any, only overshooting gets anywhere.</summary>
    private static bool IsTight(Partition partition)
    {
        const double LeastSlack = 0.004;
        var (loads, ranks) = (partition.Loads, partition.Ranks);
        double weight = ranks.Sum(loads.TotalWeight());
        double ownRoom = loads.Blocks.Sum(block => (double)loads.Room(block));
        double room = ranks.Sum((long)Math.Min(ownRoom, long.MaxValue / 2 / ranks.Count));
        return room < weight * Math.Max(LeastSlack, (double)loads.Count / ranks.VertexCount);
    }

    /// <summary>The fewer neighbours a vertex has, the more hops it takes to reach as many.</summary>
    private int DepthFor(LevelShape shape) => 1 + FurtherDepth + (int)(Reach / Math.Max(2, shape.AverageDegree));
}

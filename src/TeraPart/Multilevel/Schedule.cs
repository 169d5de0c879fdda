using TeraPart.Multilevel.Initial;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>The size of a level, on all ranks together.</summary>
internal sealed record LevelShape(long VertexCount, long ArcCount, double AverageDegree, bool IsInput);

/// <summary>
/// The numbers that steer a multilevel run: how far each level shrinks, how many blocks it has, their limits, and
/// what may be spent on it. <paramref name="weight"/> leaves out the vertices that are set aside.
/// </summary>
internal sealed class Schedule(IReadOnlyList<Constraint> constraints, LevelShape input, long weight, Effort effort, Thresholds thresholds)
{
    private const double MostShrinkage = 1000;

    /// <summary>A level this many times smaller than the input costs next to nothing to work on.</summary>
    private const double Cheap = 40;

    private readonly int _k = constraints[0].Blocks;

    private int FinalDepth => BlockPlan.DoublingsFor(_k);

    public bool IsCoarseEnough(LevelShape graph) => graph.VertexCount <= 2L * thresholds.VerticesPerBlock;

    /// <summary>About the slack of one block on this level. A tiny epsilon must not stop the coarsening, nor a huge one rush it.</summary>
    public long ClusterLimit(LevelShape graph)
    {
        double epsilon = Math.Clamp(constraints[0].Capacity(new BlockRange(0, _k)) / Math.Max(1.0, constraints[0].Total) - 1, 0.03, 0.1), average = Math.Max(1, (double)weight / graph.VertexCount);
        double slack = epsilon * weight / Math.Clamp(graph.VertexCount / thresholds.VerticesPerBlock, 2, Math.Max(2, _k));
        // Two average vertices must always fit. A cluster counts each by its largest share of any weight, and where the
        // weights lie apart those shares add up to all of them.
        double averageBulk = Math.Max(1, (double)weight * constraints.Count / graph.VertexCount);
        return (long)Math.Max(Math.Min(slack, MostShrinkage * average), 2 * Math.Ceiling(averageBulk));
    }

    /// <summary>A large level is thinned out if its edges hardly shrink while its degree grows, as in social graphs.</summary>
    public static long MostCoarseArcs(LevelShape fine, long coarseVertices) =>
        (long)Math.Max(Math.Max(fine.ArcCount / 4, 200_000), Math.Max(16, 1.25 * fine.AverageDegree) * coarseVertices);

    /// <summary>
    /// How often the graph is doubled by the end of this level. Bisecting later, on the <paramref name="finer"/> level,
    /// cuts less. But the denser that level is, the more that costs, and the more label propagation can repair anyway.
    /// </summary>
    public int DepthFor(LevelShape graph, LevelShape? finer)
    {
        const double FewestPerBlock = 16, FinalBlocksPerBlock = 8;
        if (finer == null)
            return FinalDepth;
        // A few large bisections keep few workers busy, so they come sooner.
        double arcsPerBlock = effort.ArcsPerBlock * (_k < 32 ? 0.4 : 1);
        double perBlock = CostOf(finer) < CostOf(input) / Cheap
            ? thresholds.VerticesPerBlock
            : Math.Min(arcsPerBlock / Math.Max(1, finer.AverageDegree), FinalBlocksPerBlock * input.VertexCount / _k);
        perBlock = Math.Min(Math.Max(perBlock, FewestPerBlock), thresholds.VerticesPerBlock);
        return Math.Clamp(BlockPlan.DoublingsFor((long)(graph.VertexCount / perBlock)), 1, FinalDepth);
    }

    public SplitGoal SplitGoalFor(LevelShape graph, ulong seed)
    {
        double attempts = Math.Clamp(CostOf(input) / CostOf(graph) / Cheap, effort.BisectionAttempts, 24);
        return new SplitGoal(constraints, graph.IsInput, depth => Math.Max(1, attempts * Math.Pow(0.7, depth)), seed);
    }

    /// <summary>Small levels get a share of the input's cost on top of their own. Blocks that are about to be split get less.</summary>
    public RefinementBudget BudgetFor(LevelShape graph, bool splitFollows)
    {
        double sweep = (CostOf(graph) + CostOf(input) / Cheap) * (splitFollows ? 0.25 : 1);
        double localSearch = splitFollows && (graph.IsInput || graph.VertexCount > 4L * thresholds.VerticesPerBlock) ? 0 : effort.LocalSearch;
        return new RefinementBudget(
            (long)(sweep * effort.Overshooting), (long)(sweep * effort.Annealing), effort.MostHotRounds, (long)(sweep * localSearch),
            splitFollows ? 0 : effort.JetPatience, (long)(sweep * effort.Flows), IsFinal: graph.IsInput && !splitFollows);
    }

    /// <summary>
    /// A block may use the part of its slack that the doublings so far have earned. On a coarse level it also has room
    /// for half of the heaviest vertex, or little could move; finer levels take that back.
    /// </summary>
    public long[] LimitsFor(LevelShape graph, int blockCount, int index, long heaviestVertex)
    {
        var (constraint, depth, leeway) = (constraints[index], BlockPlan.DoublingsFor(blockCount), graph.IsInput ? 0 : heaviestVertex / 2);
        return Array.ConvertAll(BlockPlan.Owed(_k, depth), owed =>
        {
            long share = constraint.Share(index == 0 ? weight : constraint.Total, owed, new BlockRange(0, _k)), limit = constraint.Limit(owed.First);
            if (owed.Count > 1)
                limit = share + (long)(((Int128)constraint.Capacity(owed) - share) * depth / FinalDepth);
            return graph.IsInput && depth == FinalDepth ? limit : Math.Max(limit, share + leeway);
        });
    }

    private static double CostOf(LevelShape graph) => graph.ArcCount + (double)LabelPropagationRefiner.VisitCost * graph.VertexCount + 1;
}

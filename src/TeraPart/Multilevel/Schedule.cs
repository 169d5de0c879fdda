using TeraPart.Multilevel.Initial;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>
/// The numbers that steer a multilevel run: how far each level shrinks, how many blocks it has, their limits, and
/// what may be spent on it. <paramref name="weight"/> leaves out the vertices that are set aside.
/// </summary>
internal sealed class Schedule(Problem problem, long weight, Effort effort, Thresholds thresholds)
{
    /// <summary>A level that keeps more of its vertices is the last.</summary>
    private const double StalledShrinkage = 0.95;

    /// <summary>
    /// From homes the clusters soon reach their limit, and each further level would be refined in vain.
    /// </summary>
    private const double StalledFromHomes = 0.55;

    /// <summary>A tiny epsilon must not stop the coarsening, nor a huge one rush it.</summary>
    private const double LeastEpsilon = 0.03, MostEpsilon = 0.1;

    /// <summary>A level this many times smaller than the input costs next to nothing to work on.</summary>
    private const double Cheap = 40;

    /// <summary>Blocks that are about to be split get this share of a level's budget.</summary>
    private const double BudgetBeforeSplit = 0.25;

    /// <summary>A bisection gets this share of the attempts of the one before it.</summary>
    private const double AttemptDecay = 0.7;
    private const double MostBisectionAttempts = 24;

    /// <summary>
    /// The first cuts of a recursive plan come out straight only if they are finished before the next ones begin. So
    /// they are made on as fine a level as one worker can bisect in the time of so many quick runs.
    /// </summary>
    private const double QuickRunsOfRecursion = 8;

    /// <summary>As a share of the total size.</summary>
    private const double LittleMoved = 0.05;

    /// <summary>A block that grows from its pins is to have about so many vertices.</summary>
    private const long GrownBlockSize = 40;

    /// <summary>Random pairs go on down to so many vertices, or the bisection's clusters would hide the cut.</summary>
    private const long CoarsestOfPairs = 200;

    private readonly int _k = problem.Blocks;
    private readonly IReadOnlyList<Constraint> _constraints = problem.Constraints;
    private readonly LevelShape _input = LevelShape.Of(problem.Ranks, isInput: true);

    public BlockPlan Plan { get; } = problem.Plan;

    /// <summary>The coarsest level has all the blocks, as it must with pins or homes.</summary>
    public bool StartsWithAllBlocks => problem.Pins != null || problem.Homes != null;

    /// <summary>Where so little may move, coarse levels find nothing that would repay them.</summary>
    public bool StaysOnTheInput => problem.Homes is { AreAllPlaced: true } homes && !effort.IsThorough
        && homes.MostMoved < LittleMoved * homes.TotalSize && !_input.HasBottlenecks(homes.Cut);

    /// <summary>Exchanges will meet the true bounds. Until then the input has leeway, to keep its shapes.</summary>
    public bool IsInputLoose { get; set; }

    /// <summary>With very many blocks, the last splits make most of the cut, so earlier ones matter less.</summary>
    public bool Hurries => _k >= effort.HurriesFrom;

    private int FinalDepth => Plan.Depth;

    private long CoarsestVertices => effort.PairsAtRandom ? CoarsestOfPairs : 2L * thresholds.VerticesPerBlock;

    private BlockRange AllBlocks => new(0, _k);

    public static bool HasStalled(LevelShape fine, LevelShape coarse) =>
        coarse.VertexCount > fine.VertexCount * StalledShrinkage;

    public bool IsLast(LevelShape fine, LevelShape coarse) => HasStalled(fine, coarse)
        || (problem.Homes != null && coarse.VertexCount > fine.VertexCount * StalledFromHomes);

    /// <summary>A level is thinned out if its edges hardly shrink and its degree grows, as in social graphs.</summary>
    public static long MostCoarseArcs(LevelShape fine, long coarseVertices)
    {
        const long AlwaysKeptArcs = 200_000, ArcShrinkage = 4;
        const double AlwaysKeptDegree = 16, DegreeGrowth = 1.25;
        double mostDegree = Math.Max(AlwaysKeptDegree, DegreeGrowth * fine.AverageDegree);
        return (long)Math.Max(Math.Max(fine.ArcCount / ArcShrinkage, AlwaysKeptArcs), mostDegree * coarseVertices);
    }

    public bool IsCoarseEnough(LevelShape level) =>
        level.VertexCount <= Math.Max(CoarsestVertices, StartsWithAllBlocks ? GrownBlockSize * _k : 0)
        || StaysOnTheInput
        || (Plan.IsRecursive && level.SweepCost <= QuickRunsOfRecursion * thresholds.QuickArcs);

    /// <summary>About the slack of one block on this level.</summary>
    public long ClusterLimit(LevelShape level)
    {
        double epsilon = _constraints[0].Capacity(AllBlocks) / Math.Max(1.0, _constraints[0].Total) - 1;
        long blocks = Math.Clamp(level.VertexCount / thresholds.VerticesPerBlock, 2, Math.Max(2, _k));
        double slack = Math.Clamp(epsilon, LeastEpsilon, MostEpsilon) * weight / (StartsWithAllBlocks ? _k : blocks);
        double average = Math.Max(1, (double)weight / level.VertexCount);
        // Two average vertices must always fit. A cluster counts each by its largest share of any weight, and where the
        // weights lie apart those shares add up to all of them.
        double averageBulk = Math.Max(1, (double)weight * _constraints.Count / level.VertexCount);
        return (long)Math.Max(Math.Min(slack, effort.MostShrinkage * average), 2 * Math.Ceiling(averageBulk));
    }

    /// <summary>
    /// How often the graph is doubled by the end of this level. Bisecting later, on the <paramref name="finer"/> level,
    /// cuts less. But the denser that level is, the more that costs, and the more label propagation can repair anyway.
    /// </summary>
    public int DepthFor(LevelShape level, LevelShape? finer)
    {
        if (finer == null)
            return FinalDepth;
        double bySize = level.VertexCount / VerticesPerBlockBefore(finer);
        long blocks = (long)Math.Max(bySize, BlocksForQuickBisections(level, finer));
        return Math.Clamp(Plan.DepthFor(blocks), 1, FinalDepth);
    }

    public SplitGoal SplitGoalFor(LevelShape level, ulong seed)
    {
        double affordable = _input.SweepCost / level.SweepCost / Cheap;
        double attempts = Math.Clamp(affordable, effort.BisectionAttempts, MostBisectionAttempts);
        double AttemptsAt(int depth) => Math.Max(1, attempts * Math.Pow(AttemptDecay, depth));
        return new SplitGoal(Plan, _constraints, level.IsInput, AttemptsAt, seed);
    }

    /// <summary>Small levels get a share of the input's cost on top of their own.</summary>
    public LevelPlan PlanFor(LevelShape level, bool splitFollows)
    {
        double sweep = (level.SweepCost + _input.SweepCost / Cheap) * (splitFollows ? BudgetBeforeSplit : 1);
        bool isSmall = !level.IsInput && level.VertexCount <= 4L * thresholds.VerticesPerBlock;
        return new LevelPlan(level, sweep, splitFollows, isSmall) { IsOfATree = _input.IsTreeLike };
    }

    /// <summary>By constraint and block. <paramref name="heaviestOf"/> tells a constraint's heaviest vertex.</summary>
    public Bounds[][] BoundsFor(LevelShape level, int blockCount, Func<int, long> heaviestOf)
    {
        int depth = Plan.DepthFor(blockCount);
        var owed = Plan.Owed(depth);
        Bounds[] BoundsOf(int constraint)
        {
            // On a coarse level a block has room for half of the heaviest vertex, or little could move.
            long leeway = level.IsInput ? 0 : heaviestOf(constraint) / 2;
            if (level.IsInput && IsInputLoose && depth == FinalDepth)
                leeway = _constraints[constraint].Total / level.VertexCount;
            bool isFinal = level.IsInput && !IsInputLoose && depth == FinalDepth;
            return Array.ConvertAll(owed, blocks => isFinal
                ? _constraints[constraint].BoundsOf(blocks.First)
                : InterimBounds(constraint, blocks, depth, leeway));
        }
        return [.. Enumerable.Range(0, _constraints.Count).Select(BoundsOf)];
    }

    /// <summary>For the input, when it has been doubled so often.</summary>
    public Bounds[][] BoundsOfStage(int depth) => BoundsFor(_input, Plan.CountAt(depth), heaviestOf: _ => 0);

    /// <summary>
    /// Of the slack of a block that is yet to be split, on a machine. A doubling earns by its distance.
    /// </summary>
    private long EarnedOnMachine(long slack, BlockRange owed, int depth)
    {
        double Claim(int doublings) => Enumerable.Range(0, doublings)
            .Sum(doubling => Plan.Distances[Plan.LevelOf(doubling)]);

        // The last splits need room to pack uneven vertices.
        double forPacking = owed.Count * (_input.Totals.HeaviestVertex - 1.0) / 2;
        double evenly = (double)slack * depth / FinalDepth;
        double byDistance = slack * Claim(depth) / Math.Max(double.Epsilon, Claim(FinalDepth));
        return (long)Math.Min(byDistance, Math.Max(evenly, slack - forPacking));
    }

    /// <summary>A block may use the part of its slack, on either side, that the doublings so far have earned.</summary>
    private Bounds InterimBounds(int index, BlockRange owed, int depth, long leeway)
    {
        var constraint = _constraints[index];
        long share = constraint.Share(index == 0 ? weight : constraint.Total, owed, AllBlocks);
        long Earned(long slack) => owed.Count == 1 ? slack
            : problem.Layout == null ? (long)((Int128)slack * depth / FinalDepth)
            : EarnedOnMachine(slack, owed, depth);
        long above = Math.Max(Earned(constraint.Capacity(owed) - share), leeway);

        // The share is rounded up, so not every block can have it.
        long below = Math.Max(Earned(share - constraint.Need(owed)), Math.Max(1, leeway));
        long floor = constraint.Need(owed) == 0 ? 0 : Math.Max(0, share - below);
        return new Bounds(floor, share + above);
    }

    /// <summary>
    /// A bisection is one worker's job while a large team may wait, and it copies its block. So no block that reaches
    /// the finer level may be more than a sliver of the input, unless it is quick anyway.
    /// </summary>
    private double BlocksForQuickBisections(LevelShape level, LevelShape finer)
    {
        const double ShareOfInput = 1.0 / 1536, QuickCost = 40_000, FewestPerBlock = 100;
        double mostCost = Math.Max(QuickCost, ShareOfInput * _input.SweepCost);
        return Math.Min(finer.SweepCost / mostCost, level.VertexCount / FewestPerBlock);
    }

    private double VerticesPerBlockBefore(LevelShape finer)
    {
        const double FewestPerBlock = 16, FinalBlocksPerBlock = 8;
        const int FewBlocks = 32;
        if (finer.SweepCost < _input.SweepCost / Cheap)
            return thresholds.VerticesPerBlock;
        // A few large bisections keep few workers busy, so they come sooner.
        double arcsPerBlock = effort.ArcsPerBlock * (_k < FewBlocks ? 0.4 : 1);
        double byArcs = arcsPerBlock / Math.Max(1, finer.AverageDegree);
        double perBlock = Math.Min(byArcs, FinalBlocksPerBlock * _input.VertexCount / _k) / (Hurries ? 2 : 1);
        return Math.Min(Math.Max(perBlock, FewestPerBlock), thresholds.VerticesPerBlock);
    }
}

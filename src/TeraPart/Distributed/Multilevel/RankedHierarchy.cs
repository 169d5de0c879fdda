using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// Levels that are spread over the ranks, until every rank can hold a copy. Each partitions its copy with the
/// shared-memory engine, and the best result wins. On the way back, blocks are split and refined where they lie.
/// </summary>
internal sealed class RankedHierarchy(RunContext run, Problem input) : Hierarchy(input)
{
    /// <summary>A level is copied once it is this much smaller than the input, and small in itself.</summary>
    private const long CopyShare = 128, MostCopiedVertices = 1 << 18, MostCopiedArcs = 1 << 22;

    /// <summary>A copy's blocks are split so much later than an input's, since finer levels will polish them.</summary>
    private const int LaterSplit = 8;

    private const double ScoutedQuickRuns = 2;

    /// <summary>In a single batch, neighbours on two ranks would often swap their clusters.</summary>
    private const int FewestClusteringBatches = 2;

    /// <summary>
    /// Clusters within one rank need no exchange, can start as stars or balls, and are contracted where they lie. That
    /// loses nothing while so few arcs lead to other ranks, and coarser levels close those seams.
    /// </summary>
    private const double MostShareToGhosts = 0.05;

    private readonly LevelShape _input = LevelShape.Of(input.Ranks);
    private readonly Stack<DistributedContraction> _contractions = new();

    /// <summary>With the weights of the problem, which may have added the degrees.</summary>
    private DistributedGraph Graph => ((RankedLevel)Current.Ranks).Graph.Viewing(Current.Graph);

    public static bool MayBeCopied(LevelShape level) =>
        level.VertexCount <= MostCopiedVertices && level.ArcCount <= MostCopiedArcs;

    public override NativeArray<uint> Cluster(long weightLimit, SetAside setAside, ulong seed)
    {
        bool staysWithin = Current.Ranks.ShareToGhosts() <= MostShareToGhosts;
        if (staysWithin && Current.Ranks.All(BallClusterer.Suits(run, Current.Graph, Shape)))
            return BallClusterer.Cluster(run, Current.Graph, weightLimit, setAside, seed, Graph.OwnCount);
        int batches = Math.Max(FewestClusteringBatches, Current.Ranks.Batches);
        return ClusterExchange.Cluster(run, Graph, weightLimit, staysWithin ? null : batches, seed);
    }

    public override Partition Split(Partition partition, SplitGoal goal, int doublings)
    {
        int blocksBefore = partition.BlockCount;
        var blocks = partition.TakeBlocks();
        DistributedSplitter.Split(run, Graph, blocks, blocksBefore, goal, doublings);
        return Current.StartUnbounded(run, blocks, goal.Plan.CountAt(doublings));
    }

    public override bool SuitsCopies(Effort effort)
    {
        var level = Shape;
        long forAllBlocks = (long)run.Thresholds.VerticesPerBlock * Current.Blocks;
        long mostVertices = Math.Min(Math.Min(MostCopiedVertices, _input.VertexCount / CopyShare), forAllBlocks);
        long mostArcs = Math.Min(MostCopiedArcs, _input.ArcCount / CopyShare);

        // Scouts need the whole graph, so a preset that has them copies any level that takes little memory.
        bool isForScouts = effort.Scouts > 0 && level.SweepCost <= ScoutedQuickRuns * run.Thresholds.QuickArcs;
        return isForScouts || (level.VertexCount <= mostVertices && level.ArcCount <= mostArcs);
    }

    public override NativeArray<uint>? SolveCopies(Problem interim, NativeArray<uint>? start, Effort effort, ulong seed)
    {
        // A given partition can be refined where it lies.
        if (start != null && !MayBeCopied(Shape))
            return null;
        var rough = effort.ForRoughWork() with { ArcsPerBlock = LaterSplit * effort.ArcsPerBlock };
        var blocks = Copies.Solve(
            run, Graph, interim, start, (copy, given) => new Cycles(run, copy, rough, seed).Partition(given));
        run.Clock.Enter(Phase.Bisection, Depth);
        return blocks;
    }

    protected override CoarseLevel Contract(NativeArray<uint> labels, Func<long, long> mostArcsFor, ulong seed)
    {
        var contraction = new DistributedContraction(run, Graph, labels, mostArcsFor, seed);
        _contractions.Push(contraction);
        var coarse = contraction.Coarse;
        run.LogStep(coarse.Describe);
        return new CoarseLevel(coarse.Local, new RankedLevel(run, coarse), contraction, contraction.LostEdges);
    }

    protected override Partition Project(Partition coarse, bool lostEdges)
    {
        using var contraction = _contractions.Pop();
        var blocks = run.Memory.Allocate<uint>(Current.Graph.VertexCount);
        var fine = new Partition(run, Current.Graph, blocks, coarse.BlockCount, Current.Pins) { Ranks = Current.Ranks };
        contraction.Project(coarse, fine.Blocks, fine.Attention);
        coarse.TakeBlocks().Dispose();
        ((RankedLevel)coarse.Ranks).Dispose();
        contraction.Coarse.Dispose();
        fine.Recount(run);
        return fine;
    }
}

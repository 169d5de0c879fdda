using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Initial;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// xTeraPart. The graph is coarsened across the ranks until every rank can hold a copy. Each partitions its copy with
/// the shared-memory engine, and the best result wins. On the way back, blocks are split and refined where they lie.
/// </summary>
internal sealed class DistributedMultilevel
{
    /// <summary>A level is copied once it is this much smaller than the input, and small in itself.</summary>
    private const long CopyShare = 128, MostCopiedVertices = 1 << 18, MostCopiedArcs = 1 << 22;

    /// <summary>A copy's blocks are split so much later than an input's, since finer levels will polish them.</summary>
    private const int LaterSplit = 8;

    private const double ScoutedQuickRuns = 2;

    /// <summary>In a single batch, neighbours on two ranks would often swap their clusters.</summary>
    private const int FewestClusteringBatches = 2;

    private readonly RunContext _run;
    private readonly DistributedGraph _input;
    private readonly IReadOnlyList<Constraint> _constraints;
    private readonly Effort _effort;
    private readonly Schedule _schedule;

    /// <summary>All ranks draw alike.</summary>
    private Rng _rng;

    public DistributedMultilevel(
        RunContext run, DistributedGraph input, IReadOnlyList<Constraint> constraints, Effort effort, ulong seed)
    {
        (_run, _input) = (run, input);
        (_constraints, _effort) = (constraints, effort);
        _rng = new Rng(seed);
        _schedule = new Schedule(constraints, ShapeOf(input), input.Totals.VertexWeight, effort, run.Thresholds);
    }

    private Communicator Ranks => _input.Ranks;

    public static bool MayBeCopied(LevelShape level) =>
        level.VertexCount <= MostCopiedVertices && level.ArcCount <= MostCopiedArcs;

    /// <summary>Returns the blocks of the own vertices and the ghosts.</summary>
    public NativeArray<uint> Partition() => Solve(_input, finer: null, level: 0).Partition.TakeBlocks();

    private (Partition Partition, long Cut) Solve(DistributedGraph graph, LevelShape? finer, int level)
    {
        using var ranks = new RankedLevel(_run, graph);
        var shape = ShapeOf(graph);
        int depth = _schedule.DepthFor(shape, finer);
        int blockCount = BlockPlan.Descendants(_constraints[0].Blocks, depth);
        bool isCoarsest = IsSmallEnough(shape) || (finer != null && Schedule.HasStalled(finer, shape));
        var (partition, inheritedCut) = isCoarsest
            ? (Start(graph, ranks, PartitionCopies(graph, blockCount, level), blockCount), null)
            : SolveCoarser(graph, ranks, level);
        bool splits = blockCount > partition.BlockCount;
        _run.Clock.Enter(Phase.Refinement, level);
        long cut = Refine(graph, ranks, partition, splits, inheritedCut);
        if (!splits)
            return (partition, cut);

        _run.Clock.Enter(Phase.Bisection, level);
        int blocksBefore = partition.BlockCount;
        var blocks = partition.TakeBlocks();
        DistributedSplitter.Split(_run, graph, blocks, blocksBefore, _schedule.SplitGoalFor(shape, _rng.Next()), depth);
        _run.LogStep(() => $"{blockCount} blocks");

        _run.Clock.Enter(Phase.Refinement, level);
        partition = Start(graph, ranks, blocks, blockCount);
        return (partition, Refine(graph, ranks, partition, splitFollows: false, cut: null));
    }

    private bool IsSmallEnough(LevelShape level)
    {
        long forAllBlocks = (long)_run.Thresholds.VerticesPerBlock * _constraints[0].Blocks;
        long mostVertices = Math.Min(Math.Min(MostCopiedVertices, _input.Owners.VertexCount / CopyShare), forAllBlocks);
        long mostArcs = Math.Min(MostCopiedArcs, _input.Totals.Arcs / CopyShare);

        // Scouts need the whole graph, so a preset that has them copies any level that takes little memory.
        bool isForScouts = _effort.Scouts > 0 && level.SweepCost <= ScoutedQuickRuns * _run.Thresholds.QuickArcs;
        return isForScouts
            || _schedule.IsCoarseEnough(level)
            || (level.VertexCount <= mostVertices && level.ArcCount <= mostArcs);
    }

    /// <summary>The cut is known unless the coarser level has lost edges.</summary>
    private (Partition Partition, long? Cut) SolveCoarser(DistributedGraph graph, RankedLevel ranks, int level)
    {
        var shape = ShapeOf(graph);
        _run.Clock.Enter(Phase.Clustering, level);
        int batches = Math.Max(FewestClusteringBatches, ranks.Batches);
        var labels = ClusterExchange.Cluster(_run, graph, _schedule.ClusterLimit(shape), batches, OwnSeed());
        _run.LogStep(() => "clusters");

        _run.Clock.Enter(Phase.Contraction, level);
        long MostArcsFor(long vertices) => Schedule.MostCoarseArcs(shape, vertices);
        using var contraction = new DistributedContraction(_run, graph, labels, MostArcsFor, _rng.Next());
        using var coarseGraph = contraction.Coarse;
        _run.LogStep(coarseGraph.Describe);
        var (coarse, cut) = Solve(coarseGraph, shape, level + 1);

        _run.Clock.Enter(Phase.Refinement, level);
        var blocks = _run.Memory.Allocate<uint>(graph.Local.VertexCount);
        var fine = new Partition(_run, graph.Local, blocks, coarse.BlockCount) { Ranks = ranks };
        contraction.Project(coarse, fine.Blocks, fine.Attention);
        coarse.TakeBlocks().Dispose();
        fine.Recount(_run);
        return (fine, contraction.LostEdges ? null : cut);
    }

    private NativeArray<uint> PartitionCopies(DistributedGraph graph, int blockCount, int level)
    {
        using var copy = Shipment.Broadcast(_run, graph);
        var bounds = BoundsFor(graph, blockCount);
        var interim = _constraints.Zip(bounds, (constraint, byBlock) => constraint.With(constraint.Total, byBlock));
        var problem = new Problem(copy, [.. interim]);
        var effort = _effort.ForRoughWork() with { ArcsPerBlock = LaterSplit * _effort.ArcsPerBlock };
        using var blocks = new Cycles(_run, problem, effort, OwnSeed()).Partition(start: null);

        var quality = PartitionQuality.Measure(_run, problem, blocks);
        long excess = quality.Loads.Sum(load => Math.Max(0, load.Weight - load.Limit) / _constraints.Count);
        long[] excesses = Ranks.Gather(excess);
        long[] cuts = Ranks.Gather(quality.Cut);
        int winner = Enumerable.Range(0, Ranks.Size).MinBy(rank => (excesses[rank], cuts[rank]));
        _run.Clock.Enter(Phase.Bisection, level);
        _run.LogStep(() => $"{blockCount} blocks from rank {winner}, of cuts {string.Join(", ", cuts.Take(16))}");
        return FetchFrom(winner, blocks, graph);
    }

    private NativeArray<uint> FetchFrom(int winner, NativeArray<uint> all, DistributedGraph graph)
    {
        long CountOf(int rank) => (long)(graph.Owners.StartOf(rank + 1) - graph.Owners.StartOf(rank));
        long[] counts = [.. Enumerable.Range(0, Ranks.Size).Select(rank => Ranks.Rank == winner ? CountOf(rank) : 0)];
        using var own = Ranks.Exchange(_run.Memory, all.All, counts).Items;
        var blocks = _run.Memory.Allocate<uint>(graph.Local.VertexCount);
        _run.Team.Copy(own, blocks);
        return blocks;
    }

    private Partition Start(DistributedGraph graph, RankedLevel ranks, NativeArray<uint> blocks, int blockCount)
    {
        var partition = new Partition(_run, graph.Local, blocks, blockCount) { Ranks = ranks };
        _run.Team.Fill(partition.Attention, Attention.Active);
        partition.Recount(_run);
        return partition;
    }

    /// <summary>Returns the cut.</summary>
    private long Refine(DistributedGraph graph, RankedLevel ranks, Partition partition, bool splitFollows, long? cut)
    {
        ranks.Bounds = BoundsFor(graph, partition.BlockCount);
        ranks.Settle(partition);
        using var level = new Level(_run, partition, _schedule.PlanFor(ShapeOf(graph), splitFollows), OwnSeed(), cut);
        return level.RefineWith(_effort.Refiners);
    }

    private Bounds[][] BoundsFor(DistributedGraph graph, int blockCount)
    {
        long HeaviestOf(int constraint) => Ranks.Reduce(graph.Local.HeaviestOf(_run.Team, constraint), Reduction.Max);
        return _schedule.BoundsFor(ShapeOf(graph), blockCount, HeaviestOf);
    }

    private LevelShape ShapeOf(DistributedGraph graph) => new(graph.Totals, graph.Owners.VertexCount, graph == _input);

    private ulong OwnSeed() => Rng.Hash(_rng.Next(), (ulong)Ranks.Rank);
}

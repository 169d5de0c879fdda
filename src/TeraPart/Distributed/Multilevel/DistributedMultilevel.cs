using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Initial;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// xTeraPart. The graph is coarsened across the ranks until every rank can hold a copy. Each partitions its copy with the
/// shared-memory engine, and the best result wins. On the way back, blocks are split and refined where they lie.
/// </summary>
internal sealed class DistributedMultilevel
{
    private const double StalledShrinkage = 0.95;

    /// <summary>A level is copied once it is this much smaller than the input, and small in itself.</summary>
    private const long CopyShare = 128, MostCopiedVertices = 1 << 18, MostCopiedArcs = 1 << 22;

    private readonly RunContext _run;
    private readonly DistributedGraph _input;
    private readonly IReadOnlyList<Constraint> _constraints;
    private readonly Effort _effort;
    private readonly Schedule _schedule;

    /// <summary>All ranks draw alike.</summary>
    private Rng _rng;

    public DistributedMultilevel(RunContext run, DistributedGraph input, IReadOnlyList<Constraint> constraints, Effort effort, ulong seed)
    {
        (_run, _input, _constraints, _effort, _rng) = (run, input, constraints, effort, new Rng(seed));
        _schedule = new Schedule(constraints, ShapeOf(input), input.Totals.VertexWeight, effort, run.Thresholds);
    }

    private Communicator Ranks => _input.Ranks;

    /// <summary>Returns the blocks of the own vertices and the ghosts.</summary>
    public NativeArray<uint> Partition() => Solve(_input, finer: null, level: 0).TakeBlocks();

    private Partition Solve(DistributedGraph graph, DistributedGraph? finer, int level)
    {
        using var ranks = new RankedLevel(_run, graph);
        int depth = _schedule.DepthFor(ShapeOf(graph), finer == null ? null : ShapeOf(finer)), blockCount = BlockPlan.Descendants(_constraints[0].Blocks, depth);
        bool isCoarsest = IsSmallEnough(graph) || graph.Owners.VertexCount > StalledShrinkage * finer?.Owners.VertexCount;
        var partition = isCoarsest ? Start(graph, ranks, PartitionCopies(graph, blockCount, level), blockCount) : SolveCoarser(graph, ranks, level);
        bool splits = blockCount > partition.BlockCount;
        Refine(graph, ranks, partition, splits, level);
        if (!splits)
            return partition;

        _run.Clock.Enter(Phase.Bisection, level);
        int before = partition.BlockCount;
        var blocks = partition.TakeBlocks();
        DistributedSplitter.Split(_run, graph, blocks, before, _schedule.SplitGoalFor(ShapeOf(graph), _rng.Next()), depth);
        _run.LogStep(() => $"{blockCount} blocks");
        Refine(graph, ranks, partition = Start(graph, ranks, blocks, blockCount), splitFollows: false, level);
        return partition;
    }

    private bool IsSmallEnough(DistributedGraph graph) =>
        _schedule.IsCoarseEnough(ShapeOf(graph))
        || (graph.Owners.VertexCount <= Math.Min(Math.Min(MostCopiedVertices, _input.Owners.VertexCount / CopyShare), (long)_run.Thresholds.VerticesPerBlock * _constraints[0].Blocks)
            && graph.Totals.Arcs <= Math.Min(MostCopiedArcs, _input.Totals.Arcs / CopyShare));

    private Partition SolveCoarser(DistributedGraph graph, RankedLevel ranks, int level)
    {
        _run.Clock.Enter(Phase.Clustering, level);
        NativeArray<uint> labels;
        using (var exchange = new ClusterExchange(_run, graph, Math.Max(2, ranks.Batches)))
            labels = LabelPropagationClusterer.Cluster(_run, graph.Local, _schedule.ClusterLimit(ShapeOf(graph)), default, OwnSeed(), exchange);
        _run.LogStep(() => "clusters");

        _run.Clock.Enter(Phase.Contraction, level);
        using var contraction = new DistributedContraction(_run, graph, labels, vertices => Schedule.MostCoarseArcs(ShapeOf(graph), vertices), _rng.Next());
        using var coarseGraph = contraction.Coarse;
        _run.LogStep(coarseGraph.Describe);
        var coarse = Solve(coarseGraph, graph, level + 1);

        _run.Clock.Enter(Phase.Refinement, level);
        var fine = new Partition(_run, graph.Local, _run.Memory.Allocate<uint>(graph.Local.VertexCount), coarse.BlockCount) { Ranks = ranks };
        contraction.Project(coarse, fine.Blocks, fine.Attention);
        coarse.TakeBlocks().Dispose();
        fine.Recount(_run, firstConstraint: 0);
        return fine;
    }

    private NativeArray<uint> PartitionCopies(DistributedGraph graph, int blockCount, int level)
    {
        ulong origin = graph.Owners.Origin;
        using var copy = Shipment.Send(_run, graph, checked((uint)graph.Owners.VertexCount), vertex => (0, (uint)(graph.GlobalOf(vertex) - origin), 0), isBroadcast: true);
        long[][] limits = LimitsFor(graph, blockCount);
        var problem = new Problem(copy, [.. _constraints.Select((constraint, index) => constraint.With(constraint.Total, limits[index]))]);
        // The copy is no input: its blocks are split as late as it allows, and the finer levels do the polishing.
        using var blocks = DeepMultilevel.Partition(_run, problem, _effort with { ArcsPerBlock = 8 * _effort.ArcsPerBlock }, [], OwnSeed());

        var quality = PartitionQuality.Measure(_run, problem, blocks);
        long[] excesses = Ranks.Gather(quality.Loads.Sum(load => Math.Max(0, load.Weight - load.Limit) / _constraints.Count)), cuts = Ranks.Gather(quality.Cut);
        int winner = Enumerable.Range(0, Ranks.Size).MinBy(rank => (excesses[rank], cuts[rank]));
        _run.Clock.Enter(Phase.Bisection, level);
        _run.LogStep(() => $"{blockCount} blocks from rank {winner}, of cuts {string.Join(", ", cuts.Take(16))}");
        return FetchFrom(winner, blocks, graph);
    }

    private unsafe NativeArray<uint> FetchFrom(int winner, NativeArray<uint> all, DistributedGraph graph)
    {
        long[] counts = [.. Enumerable.Range(0, Ranks.Size).Select(rank => Ranks.Rank == winner ? (long)(graph.Owners.StartOf(rank + 1) - graph.Owners.StartOf(rank)) : 0)];
        using var own = Ranks.Exchange(_run.Memory, all.Pointer, counts).Items;
        var blocks = _run.Memory.Allocate<uint>(graph.Local.VertexCount);
        _run.Team.Copy(own, blocks);
        return blocks;
    }

    private Partition Start(DistributedGraph graph, RankedLevel ranks, NativeArray<uint> blocks, int blockCount)
    {
        var partition = new Partition(_run, graph.Local, blocks, blockCount) { Ranks = ranks };
        _run.Team.Fill(partition.Attention, Attention.Active);
        partition.Recount(_run, firstConstraint: 0);
        return partition;
    }

    private void Refine(DistributedGraph graph, RankedLevel ranks, Partition partition, bool splitFollows, int level)
    {
        _run.Clock.Enter(Phase.Refinement, level);
        ranks.Limits = LimitsFor(graph, partition.BlockCount);
        ranks.Settle(partition);
        LevelRefiner.Refine(_run, partition, _schedule.BudgetFor(ShapeOf(graph), splitFollows), OwnSeed());
    }

    private long[][] LimitsFor(DistributedGraph graph, int blockCount) =>
        [.. _constraints.Select((_, index) => _schedule.LimitsFor(ShapeOf(graph), blockCount, index, Ranks.Reduce(graph.Local.HeaviestOf(_run.Team, index), Reduction.Max)))];

    private LevelShape ShapeOf(DistributedGraph graph) =>
        new(graph.Owners.VertexCount, graph.Totals.Arcs, graph.Totals.AverageDegreeOf(graph.Owners.VertexCount), graph == _input);

    private ulong OwnSeed() => Rng.Hash(_rng.Next(), (ulong)Ranks.Rank);
}

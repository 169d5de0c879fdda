using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Exchanges;
using TeraPart.Multilevel.Initial;
using TeraPart.Multilevel.Pins;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// Deep multilevel partitioning. The graph is coarsened to a size that does not depend on k. On the way back, blocks
/// are bisected as soon as a level has enough vertices for them, so bisection only ever sees small graphs.
/// </summary>
internal sealed class DeepMultilevel
{
    private readonly RunContext _run;
    private readonly Problem _problem;
    private readonly Effort _effort;
    private readonly Graph _input;
    private readonly SetAside _setAside;
    private readonly Schedule _schedule;
    private readonly Hierarchy _hierarchy;
    private Rng _rng;

    public DeepMultilevel(RunContext run, Problem problem, Effort effort, ulong seed)
    {
        (_run, _problem, _effort) = (run, problem, effort);
        _input = problem.Graph;
        _rng = new Rng(seed);
        _setAside = new SetAside(problem);
        _hierarchy = new Hierarchy(run);

        long filler = _setAside.Weight(run.Team);
        Constraint[] constraints = [problem.Constraints[0].WithFiller(filler), .. problem.Constraints.Skip(1)];
        _schedule = new Schedule(constraints, ShapeOf(_input), _input.TotalWeight - filler, effort, run.Thresholds)
        {
            StartsWithAllBlocks = _input.Pins != null,
            IsInputLoose = Exchanger.Suits(run, problem, effort),
        };
    }

    /// <summary>Gets a look at the coarsest level.</summary>
    public Action<Graph>? Coarsened { get; init; }

    /// <summary>
    /// Once only. With <paramref name="parents"/> this is a V-cycle: it coarsens without crossing their cuts, and
    /// improves the first of them.
    /// </summary>
    public NativeArray<uint> Partition(params NativeArray<uint>[] parents)
    {
        Partition partition;
        using (var overlay = parents.Length == 0 && _input.Pins == null ? null : new Overlay(_run, parents))
            partition = StartOn(Coarsen(overlay), overlay?.First);
        long? cut = SplitAndRefine(partition, cut: null);
        while (_hierarchy.Count > 0)
        {
            long? inheritedCut = _hierarchy.KeepsCut ? cut : null;
            partition = _hierarchy.Project(partition);
            cut = SplitAndRefine(partition, inheritedCut);
        }
        Debug.Assert(partition.BlockCount == _problem.Blocks);

        if (_schedule.IsInputLoose)
            Exchange(partition);
        Finisher.KeepPromises(_run, partition, _problem, _setAside, () => Refine(partition, splitFollows: false));
        return partition.TakeBlocks();
    }

    private LevelShape ShapeOf(Graph graph) => LevelShape.Of(graph, graph == _input);

    private SetAside SetAsideIn(Graph graph) => graph == _input ? _setAside : default;

    private Graph Coarsen(Overlay? overlay)
    {
        var graph = _input;
        while (!_schedule.IsCoarseEnough(ShapeOf(graph)))
        {
            var fine = graph;
            graph = Contract(fine, Cluster(fine, overlay), overlay);
            if (Schedule.HasStalled(ShapeOf(fine), ShapeOf(graph)))
                break;
        }
        Coarsened?.Invoke(graph);
        return graph;
    }

    private NativeArray<uint> Cluster(Graph graph, Overlay? overlay)
    {
        _run.Clock.Enter(Phase.Clustering, _hierarchy.Count);
        long limit = _schedule.ClusterLimit(ShapeOf(graph));
        var labels = LabelPropagationClusterer.Cluster(_run, graph, limit, SetAsideIn(graph), _rng.Next());
        overlay?.Split(labels, graph.Pins);
        _run.LogStep(() => $"clusters of weight up to {limit}");
        return labels;
    }

    private Graph Contract(Graph fine, NativeArray<uint> labels, Overlay? overlay)
    {
        _run.Clock.Enter(Phase.Contraction, _hierarchy.Count);
        using var contraction = new Contraction(_run, fine, labels);
        overlay?.Contract(contraction);
        // What is a gain on a sample can be a loss on the graph, and a V-cycle has too little to win to afford that.
        // A sample could also fall apart, which connected blocks must not.
        bool needsAllEdges = overlay?.First != null || _problem.IsContiguous;
        long mostArcs = Schedule.MostCoarseArcs(ShapeOf(fine), contraction.ClusterCount);
        var sampler = needsAllEdges ? EdgeSampler.KeepAll : contraction.SamplerFor(mostArcs, _rng.Next());
        var coarse = contraction.Build(sampler);
        string sampling = sampler.DropsEdges ? $", edges below {sampler.Threshold} sampled" : "";
        _run.LogStep(() => coarse.Describe() + sampling);
        _hierarchy.Push(fine, labels, coarse, sampler.DropsEdges);
        return coarse;
    }

    /// <summary>From the <paramref name="given"/> blocks, or else from the pins, or else from a single block.</summary>
    private Partition StartOn(Graph graph, NativeArray<uint>? given)
    {
        var blocks = _run.Memory.Allocate<uint>(graph.VertexCount);
        if (given != null)
            _run.Team.Copy(given, blocks);
        else if (graph.Pins != null)
            PinGrower.Grow(_run, _problem with { Graph = graph }, blocks, SolveUnpinned, _rng.Next());

        bool hasAllBlocks = given != null || graph.Pins != null;
        var partition = new Partition(_run, graph, blocks, hasAllBlocks ? _problem.Blocks : 1);
        partition.Recount(_run);
        SetAsideIn(graph).Withdraw(_run, partition);
        partition.WakeAll(_run.Team);
        return partition;
    }

    private NativeArray<uint> SolveUnpinned(Problem part) =>
        new DeepMultilevel(_run, part, _effort.ForRoughWork(), _rng.Next()).Partition();

    /// <summary>Takes the cut if that is known, and returns it likewise.</summary>
    private long? SplitAndRefine(Partition partition, long? cut)
    {
        var shape = ShapeOf(partition.Graph);
        int depth = _schedule.DepthFor(shape, _hierarchy.NextFiner is { } finer ? ShapeOf(finer) : null);
        bool splits = depth > BlockPlan.DoublingsFor(partition.BlockCount);
        if (partition.BlockCount > 1)
            cut = Refine(partition, splits, cut);
        if (!splits)
            return cut;
        _run.Clock.Enter(Phase.Bisection, _hierarchy.Count);
        BlockSplitter.Split(_run, partition, _schedule.SplitGoalFor(shape, _rng.Next()), depth);
        _run.LogStep(() => $"{partition.BlockCount} blocks");
        return Refine(partition, splitFollows: false);
    }

    /// <summary>Meets the true bounds, which the input level has not had so far.</summary>
    private void Exchange(Partition partition)
    {
        _schedule.IsInputLoose = false;
        SetBounds(partition);
        Exchanger.Run(_run, partition, _effort, keepsBlocksConnected: false, _rng.Next());
        if (partition.Overload() == 0 || !Exchanger.IsNearMiss(partition))
            Refine(partition, splitFollows: false);
    }

    private void SetBounds(Partition partition)
    {
        long HeaviestOf(int constraint) => partition.Graph.HeaviestOf(_run.Team, constraint);
        partition.Limits.Set(_schedule.BoundsFor(ShapeOf(partition.Graph), partition.BlockCount, HeaviestOf));
    }

    /// <summary>Returns the cut.</summary>
    private long Refine(Partition partition, bool splitFollows, long? cut = null)
    {
        _run.Clock.Enter(Phase.Refinement, _hierarchy.Count);
        var shape = ShapeOf(partition.Graph);
        SetBounds(partition);
        if (_effort.CoarseRepair is { } repair && !shape.IsInput)
        {
            repair(_run, partition);
            cut = null;
        }
        using var level = new Level(_run, partition, _schedule.PlanFor(shape, splitFollows), _rng.Next(), cut);
        return level.RefineWith(_effort.Refiners);
    }
}

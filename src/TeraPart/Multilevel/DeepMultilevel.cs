using TeraPart.Contiguity;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Initial;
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
    private const double StalledShrinkage = 0.95;

    private readonly RunContext _run;
    private readonly Problem _problem;
    private readonly Graph _input;
    private readonly SetAside _setAside;
    private readonly Schedule _schedule;
    private readonly long _weight;
    private readonly Stack<Level> _finerLevels = new();
    private Rng _rng;

    private DeepMultilevel(RunContext run, Problem problem, Effort effort, ulong seed)
    {
        (_run, _problem, _input, _rng) = (run, problem, problem.Graph, new Rng(seed));
        _setAside = new SetAside(problem);
        _weight = _input.TotalWeight - _setAside.Weight(run.Team);
        _schedule = new Schedule(problem.Constraints, ShapeOf(_input), _weight, effort, run.Thresholds);
    }

    /// <summary>With <paramref name="parents"/> this is a V-cycle: it coarsens without crossing their cuts, and improves the first.</summary>
    public static NativeArray<uint> Partition(RunContext run, Problem problem, Effort effort, NativeArray<uint>[] parents, ulong seed) =>
        new DeepMultilevel(run, problem, effort, seed).Run(parents);

    private NativeArray<uint> Run(NativeArray<uint>[] parents)
    {
        Partition partition;
        using (var overlay = parents.Length == 0 ? null : new Overlay(_run, parents))
            partition = StartOn(Coarsen(overlay), overlay?.First);
        SplitAndRefine(partition);
        while (_finerLevels.TryPop(out var level))
        {
            partition = Project(partition, level);
            SplitAndRefine(partition);
        }
        Finisher.KeepPromises(_run, partition, _problem, _setAside, () => Refine(partition, splitFollows: false));
        return partition.TakeBlocks();
    }

    private LevelShape ShapeOf(Graph graph) => new(graph.VertexCount, graph.ArcCount, graph.AverageDegree, graph == _input);

    private SetAside SetAsideIn(Graph graph) => graph == _input ? _setAside : default;

    private Graph Coarsen(Overlay? overlay)
    {
        var graph = _input;
        for (bool stalled = false; !stalled && !_schedule.IsCoarseEnough(ShapeOf(graph));)
        {
            _run.Clock.Enter(Phase.Clustering, _finerLevels.Count);
            long limit = _schedule.ClusterLimit(ShapeOf(graph));
            var labels = LabelPropagationClusterer.Cluster(_run, graph, limit, SetAsideIn(graph), _rng.Next());
            overlay?.Split(labels);
            _run.LogStep(() => $"clusters of weight up to {limit}");

            _run.Clock.Enter(Phase.Contraction, _finerLevels.Count);
            using var contraction = new Contraction(_run, graph, labels);
            overlay?.Contract(labels, contraction.ClusterCount);
            // What is a gain on a sample can be a loss on the graph, and a V-cycle has too little to win to afford that.
            // A sample could also fall apart, which connected blocks must not.
            var sampler = overlay != null || _problem.IsContiguous ? EdgeSampler.KeepAll : contraction.SamplerFor(Schedule.MostCoarseArcs(ShapeOf(graph), contraction.ClusterCount), _rng.Next());
            _finerLevels.Push(new Level(graph, labels, sampler.DropsEdges, _run.NewParking()));
            stalled = contraction.ClusterCount > graph.VertexCount * StalledShrinkage;
            graph = contraction.Build(sampler);
            _run.LogStep(() => graph.Describe() + (sampler.DropsEdges ? $", edges below {sampler.Threshold} sampled" : ""));
            if (_run.Budget.IsTightFor(graph.VertexCount, graph.SizeInBytes))
                ParkFinerLevels();
        }
        return graph;
    }

    private void ParkFinerLevels()
    {
        foreach (var level in _finerLevels.Where(level => level.Parking.IsEmpty))
        {
            level.Graph.Park(level.Parking);
            level.Parking.Park(level.CoarseVertices);
        }
    }

    /// <summary>From the <paramref name="given"/> blocks, or else from a single one.</summary>
    private Partition StartOn(Graph graph, NativeArray<uint>? given)
    {
        var partition = new Partition(_run, graph, _run.Memory.Allocate<uint>(graph.VertexCount), given == null ? 1 : _problem.Blocks);
        if (given != null)
            _run.Team.Copy(given, partition.Blocks);
        partition.Recount(_run, firstConstraint: 0);
        var setAside = SetAsideIn(graph);
        _run.Team.ForEach(graph.VertexCount, vertex =>
        {
            partition.Attention[vertex] = setAside.Contains(vertex) ? Attention.Interior : Attention.Active;
            if (!setAside.Contains(vertex))
                return;
            partition.Loads.Add(partition.Blocks[vertex], -graph.Weight(vertex));
            partition.Blocks[vertex] = Graph.None;
        });
        return partition;
    }

    /// <summary>The map to the coarse vertices becomes the finer partition, in place. Frees the coarse level.</summary>
    private Partition Project(Partition coarse, Level level)
    {
        _run.Clock.Enter(Phase.Refinement, _finerLevels.Count);
        coarse.Graph.Dispose();
        level.Parking.BringBack();
        var fine = new Partition(level.Graph, level.CoarseVertices, coarse.Loads, _run.Memory.Allocate<Attention>(level.Graph.VertexCount)) { Further = coarse.Further };
        _run.Team.For(level.Graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
            {
                uint parent = fine.Blocks[vertex];
                if (parent == Graph.None)
                    continue;
                fine.Blocks[vertex] = coarse.Blocks[parent];
                fine.Attention[vertex] = level.LostEdges ? Attention.Active : coarse.Attention[parent];
            }
        });
        coarse.Blocks.Dispose();
        coarse.Attention.Dispose();
        return fine;
    }

    private void SplitAndRefine(Partition partition)
    {
        int depth = _schedule.DepthFor(ShapeOf(partition.Graph), _finerLevels.TryPeek(out var finer) ? ShapeOf(finer.Graph) : null);
        bool splits = depth > BlockPlan.DoublingsFor(partition.BlockCount);
        if (partition.BlockCount > 1)
            Refine(partition, splits);
        if (!splits)
            return;
        _run.Clock.Enter(Phase.Bisection, _finerLevels.Count);
        BlockSplitter.Split(_run, partition, _schedule.SplitGoalFor(ShapeOf(partition.Graph), _rng.Next()), depth);
        _run.LogStep(() => $"{partition.BlockCount} blocks");
        Refine(partition, splitFollows: false);
    }

    private void Refine(Partition partition, bool splitFollows)
    {
        _run.Clock.Enter(Phase.Refinement, _finerLevels.Count);
        for (int index = 0; index < partition.ConstraintCount; index++)
        {
            foreach (var (block, limit) in _schedule.LimitsFor(ShapeOf(partition.Graph), partition.BlockCount, index, partition.Graph.HeaviestOf(_run.Team, index)).Index())
                partition.LoadsOf(index).SetLimit((uint)block, limit);
        }
        // On a coarse level whole regions move at once, and the finer levels smooth what that leaves.
        if (_problem.IsContiguous && partition.Graph != _input)
            ContiguityRepair.Run(_run, partition, mostPasses: 60);
        LevelRefiner.Refine(_run, partition, _schedule.BudgetFor(ShapeOf(partition.Graph), splitFollows), _rng.Next());
    }

    /// <summary>A graph, and each vertex's coarse vertex on the next level, which may have lost edges to sampling.</summary>
    private sealed record Level(Graph Graph, NativeArray<uint> CoarseVertices, bool LostEdges, Parking Parking);
}

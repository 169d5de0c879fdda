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
    private readonly Graph _input;
    private readonly SetAside _setAside;
    private readonly Schedule _schedule;
    private readonly long _weight;
    private readonly Stack<Level> _finerLevels = new();
    private Rng _rng;

    private DeepMultilevel(RunContext run, Graph input, PartitionOptions options)
    {
        (_run, _input, _rng) = (run, input, new Rng((ulong)options.Seed, 0));
        _setAside = new SetAside(input, options.Blocks, Balance.BlockLimit(input.TotalWeight, options.Blocks, options.Epsilon));
        _weight = input.TotalWeight - _setAside.Weight(run.Team);
        _schedule = new Schedule(input, _weight, options, run.Thresholds);
    }

    public static NativeArray<uint> Partition(RunContext run, Graph graph, PartitionOptions options) =>
        options.Blocks == 1 ? run.Memory.Allocate<uint>(graph.VertexCount) : new DeepMultilevel(run, graph, options).Run();

    private NativeArray<uint> Run()
    {
        var partition = OneBlock(Coarsen());
        SplitAndRefine(partition);
        while (_finerLevels.TryPop(out var level))
        {
            partition = Project(partition, level);
            SplitAndRefine(partition);
        }
        Finish(partition);
        partition.Attention.Dispose();
        partition.Loads.Dispose();
        return partition.Blocks;
    }

    private SetAside SetAsideIn(Graph graph) => graph == _input ? _setAside : default;

    private Graph Coarsen()
    {
        var graph = _input;
        for (bool stalled = false; !stalled && !_schedule.IsCoarseEnough(graph);)
        {
            _run.Clock.Enter(Phase.Clustering, _finerLevels.Count);
            long limit = _schedule.ClusterLimit(graph);
            var labels = LabelPropagationClusterer.Cluster(_run, graph, limit, SetAsideIn(graph), _rng.Next());
            _run.LogStep(() => $"clusters of weight up to {limit}");

            _run.Clock.Enter(Phase.Contraction, _finerLevels.Count);
            using var contraction = new Contraction(_run, graph, labels);
            var sampler = contraction.SamplerFor(Schedule.MostCoarseArcs(graph, contraction.ClusterCount), _rng.Next());
            _finerLevels.Push(new Level(graph, labels, sampler.DropsEdges));
            stalled = contraction.ClusterCount > graph.VertexCount * StalledShrinkage;
            graph = contraction.Build(sampler);
            _run.LogStep(() => graph.Describe() + (sampler.DropsEdges ? $", edges below {sampler.Threshold} sampled" : ""));
        }
        return graph;
    }

    private Partition OneBlock(Graph graph)
    {
        var partition = new Partition(graph, _run.Memory.Allocate<uint>(graph.VertexCount), new BlockLoads(_run.Memory, 1), _run.Memory.Allocate<Attention>(graph.VertexCount));
        var setAside = SetAsideIn(graph);
        for (uint vertex = 0; vertex < graph.VertexCount; vertex++)
            partition.Blocks[vertex] = setAside.Contains(vertex) ? Graph.None : 0;
        partition.Loads.SetWeight(0, _weight);
        return partition;
    }

    /// <summary>The map to the coarse vertices becomes the finer partition, in place. Frees the coarse level.</summary>
    private Partition Project(Partition coarse, Level level)
    {
        _run.Clock.Enter(Phase.Refinement, _finerLevels.Count);
        coarse.Graph.Dispose();
        var fine = new Partition(level.Graph, level.CoarseVertices, coarse.Loads, _run.Memory.Allocate<Attention>(level.Graph.VertexCount));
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
        int depth = _schedule.DepthFor(partition.Graph, _finerLevels.TryPeek(out var finer) ? finer.Graph : null);
        bool splits = depth > BlockPlan.DoublingsFor(partition.BlockCount);
        if (partition.BlockCount > 1)
            Refine(partition, splits);
        if (!splits)
            return;
        _run.Clock.Enter(Phase.Bisection, _finerLevels.Count);
        BlockSplitter.Split(_run, partition, _schedule.SplitGoalFor(partition.Graph, _rng.Next()), depth);
        _run.LogStep(() => $"{partition.BlockCount} blocks");
        Refine(partition, splitFollows: false);
    }

    private void Refine(Partition partition, bool splitFollows)
    {
        _run.Clock.Enter(Phase.Refinement, _finerLevels.Count);
        _schedule.SetLimits(partition);
        LevelRefiner.Refine(_run, partition, _schedule.BudgetFor(partition.Graph, splitFollows), _rng.Next());
    }

    /// <summary>Keeps the promises: every vertex has a block, no block is empty, and none is overloaded if that can be helped.</summary>
    private void Finish(Partition partition)
    {
        if (partition.Loads.Overload() > 0 && Repacker.TryRepack(_run, partition, _schedule.BlockLimit))
        {
            _run.Team.Fill(partition.Attention, Attention.Active);
            Refine(partition, splitFollows: false);
        }
        _setAside.Place(_run, partition);
        EmptyBlockFiller.Fill(_run, partition);
    }

    /// <summary>A graph, and each vertex's coarse vertex on the next level, which may have lost edges to sampling.</summary>
    private sealed record Level(Graph Graph, NativeArray<uint> CoarseVertices, bool LostEdges);
}

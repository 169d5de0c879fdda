using TeraPart.Contiguity;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Exchanges;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Objectives;

/// <summary>What follows an algorithm when the blocks must be connected, or the cut is not all that counts.</summary>
internal sealed class Finishing(RunContext run, PartitionOptions options)
{
    private const int MostRepairPasses = 1000;

    /// <summary>A move is given up if so many arcs do not show that its block stays connected.</summary>
    private const int MostArcsOfACheck = 400;

    /// <summary>Changes the blocks in place, and returns them.</summary>
    public NativeArray<uint> Apply(Problem problem, NativeArray<uint> blocks, ulong seed)
    {
        run.Clock.Enter(Phase.Refinement);
        if (problem.IsContiguous)
            Connect(problem, blocks, seed);
        if (options.Objective != Objective.Volume)
            return Polish(problem, blocks, seed);
        return VolumeProxy.With(run, problem.Graph, ProxyKind.Stars, proxy =>
            Polish(problem with { Graph = proxy }, blocks, seed));
    }

    /// <summary>
    /// A copy with the hubs in one block, polished for the volume. A vertex next to many hubs then sends to one block
    /// for all of them, which no move of a single hub would show.
    /// </summary>
    public NativeArray<uint> WithCoreGathered(Problem problem, NativeArray<uint> original, ulong seed) =>
        VolumeProxy.With(run, problem.Graph, ProxyKind.Stars, graph =>
        {
            var proxy = problem with { Graph = graph };
            var partition = proxy.Start(run, run.CopyOf(original));
            long leastDegree = Core.LeastDegree(run, partition);
            Core.Gather(run, partition, leastDegree);

            // Pinned, the hubs are not the ones that the balancer evicts.
            using var pins = run.Memory.Allocate<uint>(graph.VertexCount);
            run.Team.ForEach(pins.Length, vertex =>
            {
                bool stays = graph.IsPinned(vertex) || Core.Contains(graph, vertex, leastDegree);
                pins[vertex] = stays ? partition.Blocks[vertex] : Graph.None;
            });
            var pinned = problem with { Graph = graph.With(pins) };
            return Polish(proxy, Finisher.Balance(run, pinned, partition.TakeBlocks()), seed);
        });

    private void Connect(Problem problem, NativeArray<uint> blocks, ulong seed)
    {
        var partition = problem.Start(run, blocks);
        ContiguityRepair.Run(run, partition, MostRepairPasses);
        long Cut() => PartitionQuality.CutOf(run, problem.Graph, blocks);
        run.LogStep(() => $"cut {Cut()} with connected blocks; overload {partition.Overload()}");

        var effort = Effort.Of(options.Preset);
        if (Exchanger.Suits(run, problem, effort))
            Exchange(partition, effort, seed);
        partition.TakeBlocks();
    }

    /// <summary>Exchanges do not see edges that weigh nothing, so they can cut off what hangs on one.</summary>
    private void Exchange(Partition partition, Effort effort, ulong seed)
    {
        using var connected = new Checkpoint(run, partition, cost: 0);
        Exchanger.Run(run, partition, effort, keepsBlocksConnected: true, seed);
        using var pieces = new Pieces(run, partition.Graph, partition.Blocks);
        if (pieces.Count > partition.BlockCount)
            connected.Restore();
    }

    private NativeArray<uint> Polish(Problem problem, NativeArray<uint> blocks, ulong seed)
    {
        var partition = problem.Start(run, blocks);
        Polish(partition, problem.IsContiguous, seed);
        return partition.TakeBlocks();
    }

    /// <summary>Annealing may end above where it began, so then the partition is put back.</summary>
    public void Polish(Partition partition, bool isContiguous, ulong seed)
    {
        Communication Measure() => Communication.Measure(run, partition);

        using var detacher = isContiguous ? new Detacher(partition, run.Memory) : null;
        bool StaysConnected(uint vertex, int _, NativeList<uint> group) =>
            detacher!.TryDetach(vertex, MostArcsOfACheck, group);
        MoveRule? rule = isContiguous ? StaysConnected : null;

        using var neighbors = options.MinimizesNeighbors ? new NeighborReducer(run, partition, rule) : null;
        neighbors?.Run();
        var before = Measure();
        using var best = new Checkpoint(run, partition, CostOf(before));
        var objective = ObjectiveFor(partition, before);
        using var objectiveMemory = objective as IDisposable;
        using var polisher = new Polisher(run, partition, objective, rule, neighbors);
        polisher.Run(Effort.Of(options.Preset).PolishRounds, seed);
        long after = best.KeepBetter(CostOf(Measure()));
        run.LogStep(() => $"{options.Objective} polished to {after}");
    }

    private MoveObjective ObjectiveFor(Partition partition, Communication figures) => options.Objective switch
    {
        Objective.Volume => new VolumeObjective(run, partition),
        Objective.MaxCut => new MaxCutObjective(run, partition, figures.BlockCuts),
        _ => new MoveObjective(partition),
    };

    private long CostOf(Communication figures) => options.Objective switch
    {
        Objective.Volume => figures.Volume,
        Objective.MaxCut => figures.MaxBlockCut,
        _ => figures.BlockCuts.Sum() / 2,
    };
}

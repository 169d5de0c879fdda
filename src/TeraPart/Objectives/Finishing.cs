using TeraPart.Contiguity;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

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
        var partition = problem.Start(run, blocks);
        if (problem.IsContiguous)
        {
            ContiguityRepair.Run(run, partition, MostRepairPasses);
            long Cut() => PartitionQuality.CutOf(run, problem.Graph, blocks);
            run.LogStep(() => $"cut {Cut()} with connected blocks; overload {partition.Overload()}");
        }
        Polish(partition, problem.IsContiguous, seed);
        return partition.TakeBlocks();
    }

    /// <summary>Annealing may end above where it began, so then the partition is put back.</summary>
    private void Polish(Partition partition, bool isContiguous, ulong seed)
    {
        Communication Measure() => Communication.Measure(run, partition.Graph, partition.Blocks, partition.BlockCount);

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
        Objective.MaxCut => new MaxCutObjective(partition, figures.BlockCuts),
        _ => new MoveObjective(partition),
    };

    private long CostOf(Communication figures) => options.Objective switch
    {
        Objective.Volume => figures.Volume,
        Objective.MaxCut => figures.MaxBlockCut,
        _ => figures.BlockCuts.Sum() / 2,
    };
}

using TeraPart.Contiguity;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Exchanges;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Objectives;

/// <summary>What follows an algorithm when the blocks must be connected, or the cut is not all that counts.</summary>
internal sealed class LastTouches(RunContext run, Effort effort)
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
        return problem.Goal.OnStandIn(run, problem, standIn => Polish(standIn, blocks, seed));
    }

    /// <summary>In place too. Annealing may end above where it began, so then the partition is put back.</summary>
    public NativeArray<uint> Polish(Problem problem, NativeArray<uint> blocks, ulong seed)
    {
        var goal = problem.Goal;
        var partition = problem.Start(run, blocks);
        (long, long) CostOf(Communication figures)
        {
            if (partition.Tariff == null)
                return goal.CostOf(figures.BlockCuts.Sum() / 2, figures);
            long moved = problem.Homes?.MovedIn(run, problem.Ranks, blocks) ?? 0;
            return (Math.Max(0, moved - problem.Homes?.MostMoved ?? 0), partition.Cost(run));
        }

        using var detacher = problem.IsContiguous ? new Detacher(partition, run.Memory) : null;
        bool StaysConnected(uint vertex, int _, NativeList<uint> group) =>
            detacher!.TryDetach(vertex, MostArcsOfACheck, group);
        MoveRule? rule = problem.IsContiguous ? StaysConnected : null;

        using var neighbors = goal.MinimizesNeighbors ? new NeighborReducer(run, partition, rule) : null;
        neighbors?.Run();
        var figures = Communication.Measure(run, partition);
        var before = CostOf(figures);
        using var best = new Checkpoint(run, partition, cost: 0);
        var moves = goal.MovesIn(run, partition, figures);
        using var memoryOfMoves = moves as IDisposable;
        using var polisher = new Polisher(run, partition, moves, rule, neighbors);
        polisher.Run(effort.PolishRounds, problem.Ranks.OwnSeed(seed));
        var after = CostOf(Communication.Measure(run, partition));
        bool isKept = best.SaveIfBetter(after.CompareTo(before));
        if (!isKept)
            best.Restore();
        run.LogStep(() => $"{goal.Objective} polished to {(isKept ? after : before).Item1}");
        return partition.TakeBlocks();
    }

    private void Connect(Problem problem, NativeArray<uint> blocks, ulong seed)
    {
        var partition = problem.Start(run, blocks);
        ContiguityRepair.Run(run, partition, MostRepairPasses, problem.Patience);
        long Cut() => PartitionQuality.CutOf(run, problem.Graph, blocks);
        run.LogStep(() => $"cut {Cut()} with connected blocks; overload {partition.Overload()}");

        if (Exchanger.Suits(run, problem, effort))
            Exchange(partition, problem, seed);
        partition.TakeBlocks();
    }

    /// <summary>Exchanges do not see edges that weigh nothing, so they can cut off what hangs on one.</summary>
    private void Exchange(Partition partition, Problem problem, ulong seed)
    {
        using var connected = new Checkpoint(run, partition, cost: 0);
        Exchanger.Run(run, partition, problem, effort, keepsBlocksConnected: true, seed);
        using var pieces = new Pieces(run, partition.Graph, partition.Blocks);
        if (pieces.Count > partition.BlockCount)
            connected.Restore();
    }
}

using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel.Packing;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>The last steps of every algorithm, in one process or across ranks.</summary>
internal static class Finisher
{
    private const int MostPasses = 600, MostFeedingPasses = 100;

    /// <summary>Every vertex gets a block, and no block stays empty or out of bounds if that can be helped.</summary>
    public static void KeepPromises(
        RunContext run, Partition partition, Problem problem, SetAside setAside, Action refine)
    {
        // Packing scatters the vertices, and connected blocks have a repair of their own.
        bool leavesItToRepair = problem.IsContiguous && problem.Patience <= Problem.LeastPatience;
        if (partition.Overload() > 0 && !leavesItToRepair && TryLastResort(run, partition, problem))
        {
            run.Team.Fill(partition.Attention, Attention.Active);
            refine();
        }
        setAside.Place(run, partition);
        partition.SetBounds(problem.Bounds());
        EmptyBlockFiller.Fill(run, partition);
        Feed(run, partition);
        partition.Ranks.ShareBlocks(partition);
        Debug.Assert(partition.HasTrueLoads());
    }

    /// <summary>For an algorithm that does not refine: moves only the vertices that the limits force out.</summary>
    public static NativeArray<uint> Balance(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var partition = problem.Start(run, blocks);
        Drain(run, partition);
        KeepPromises(run, partition, problem, default, () => Drain(run, partition));
        return partition.TakeBlocks();
    }

    /// <summary>The balancer alone, on this rank's vertices. Returns its gain.</summary>
    public static long Drain(RunContext run, Partition partition)
    {
        using var mover = new Mover(run, partition);
        return new Balancer(mover).Run();
    }

    /// <summary>The feeder alone. It changes nothing unless it lowers the deficit.</summary>
    public static void Feed(RunContext run, Partition partition)
    {
        if (partition.Deficit() == 0)
            return;
        using var before = new Checkpoint(run, partition, cost: 0);
        partition.Ranks.Feed(partition, () =>
        {
            using var raters = partition.NewRaters(run);
            partition.WakeAll(run.Team);
            new Feeder(run, partition, raters).Run(MostFeedingPasses, Allowance.Unlimited);
        });
        before.KeepBetter(cost: 1);
    }

    /// <summary>Returns whether it has changed the partition.</summary>
    private static bool TryLastResort(RunContext run, Partition partition, Problem problem)
    {
        var (first, allowance) = (problem.Constraints[0], problem.NewAllowance());
        if (partition.Ranks.AreSpread)
            return TryOnEachRank(run, partition, first, allowance);
        if (partition.ConstraintCount == 1)
            return Repacker.TryRepack(run, partition, first, allowance);
        using var before = new Checkpoint(run, partition, cost: 0);
        return before.KeepBetter(-Negotiate(run, partition, allowance)) != 0;
    }

    /// <summary>Each rank has only its own vertices to pack, and the room that it is dealt.</summary>
    private static bool TryOnEachRank(RunContext run, Partition partition, Constraint first, Allowance allowance)
    {
        using var before = new Checkpoint(run, partition, cost: 0);
        partition.Ranks.Balance(partition, () =>
        {
            var loads = partition.Loads;
            Bounds[] dealt = [.. loads.Blocks.Select(loads.BoundsOf)];
            if (partition.ConstraintCount > 1)
                Negotiate(run, partition, allowance);
            else if (loads.Overload() > 0)
                Repacker.TryRepack(run, partition, first.With(loads.TotalWeight(), dealt), allowance);
            run.Team.Fill(partition.Attention, Attention.Active);
            return Drain(run, partition);
        });
        // A tie goes to the partition as it was.
        return before.KeepBetter(cost: 1) != 0;
    }

    /// <summary>The balancer for several weights, with far more patience than a level gives it.</summary>
    private static long Negotiate(RunContext run, Partition partition, Allowance allowance)
    {
        using var raters = partition.NewRaters(run);
        var negotiator = new NegotiatingBalancer(run, partition, raters);
        return negotiator.Run(MostPasses, allowance, new float[partition.BlockCount]);
    }
}

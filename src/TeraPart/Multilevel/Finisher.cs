using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>The last steps of every algorithm.</summary>
internal static class Finisher
{
    private const int MostPasses = 600;

    /// <summary>Every vertex gets a block, no block stays empty, and none overloaded if that can be helped.</summary>
    public static void KeepPromises(RunContext run, Partition partition, Problem problem, SetAside setAside, Action refine)
    {
        if (partition.Overload() > 0 && (partition.Further.Length > 0 ? TryNegotiate(run, partition) : Repacker.TryRepack(run, partition, problem.Constraints[0])))
        {
            run.Team.Fill(partition.Attention, Attention.Active);
            refine();
        }
        setAside.Place(run, partition);
        EmptyBlockFiller.Fill(run, partition);
    }

    /// <summary>For an algorithm that does not refine: moves only the vertices that the limits force out.</summary>
    public static NativeArray<uint> Balance(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var partition = problem.Start(run, blocks);
        using var raters = Rater.ByBlock(run, problem.Graph, blocks, problem.Blocks);
        void Drain() => new Balancer(run, partition, raters).Run();
        Drain();
        KeepPromises(run, partition, problem, default, Drain);
        return partition.TakeBlocks();
    }

    /// <summary>The last resorts on several ranks. Each applies them to its own vertices, within the room that it is dealt.</summary>
    public static void BalanceOnRanks(RunContext run, Partition partition, Constraint first)
    {
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        using var before = new Checkpoint(run, partition, 0);
        partition.Ranks.Balance(partition, () =>
        {
            if (partition.Further.Length > 0)
                new NegotiatingBalancer(run, partition, raters).Run(MostPasses, new float[partition.BlockCount]);
            else if (partition.Loads.Overload() > 0)
                Repacker.TryRepack(run, partition, first.With(partition.Loads.TotalWeight(), [.. Enumerable.Range(0, partition.BlockCount).Select(block => partition.Loads.Limit((uint)block))]));
            run.Team.Fill(partition.Attention, Attention.Active);
            return new Balancer(run, partition, raters).Run();
        });
        // A tie goes to the partition as it was.
        before.KeepBetter(1);
    }

    private static bool TryNegotiate(RunContext run, Partition partition)
    {
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        using var before = new Checkpoint(run, partition, 0);
        return before.KeepBetter(-new NegotiatingBalancer(run, partition, raters).Run(MostPasses, new float[partition.BlockCount])) != 0;
    }
}

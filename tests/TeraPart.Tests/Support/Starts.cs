using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Tests.Support;

/// <summary>Partitions for refiners to start from.</summary>
internal static class Starts
{
    /// <summary>Every block has the same limit on the first weight, and the usual one on any further.</summary>
    public static Partition PartitionOf(RunContext run, PlainGraph plain, int k, Func<int, int> blockOf, long limit)
    {
        var problem = Problem.Of(run, plain.Compress(run), new Limits(k));
        var partition = problem.Start(run, run.ToNative([.. Enumerable.Range(0, plain.VertexCount).Select(blockOf)]));
        partition.Limits.Set([[.. Enumerable.Repeat(new Bounds(0, limit), k)]]);
        return partition;
    }

    /// <summary>Refines the partition as the input, with ample budgets. Returns the cut that the level reports.</summary>
    public static long Refine(RunContext run, Partition partition, params IRefiner[] refiners)
    {
        var shape = LevelShape.Of(partition.Graph, isInput: true);
        var plan = new LevelPlan(shape, 10 * shape.SweepCost, SplitFollows: false, IsSmall: false);
        using var level = new Level(run, partition, plan, seed: 1);
        return level.RefineWith(refiners);
    }

    public static long CutOf(this PlainGraph plain, Partition partition) => plain.Cut(partition.Blocks.ToInts());

    public static void AssertWithinLimits(this PlainGraph plain, Partition partition)
    {
        int[] blocks = partition.Blocks.ToInts();
        foreach (var (constraint, weights) in plain.FurtherWeights.Prepend(plain.Weights).Index())
        {
            var loads = partition.LoadsOf(constraint);
            var counted = new long[partition.BlockCount];
            for (int vertex = 0; vertex < blocks.Length; vertex++)
                counted[blocks[vertex]] += weights[vertex];
            Assert.Equal(counted, loads.Weights());
            Assert.InRange(counted.Max(), 0, loads.Limit(0));
        }
    }
}

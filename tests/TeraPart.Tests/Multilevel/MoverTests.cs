using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;

namespace TeraPart.Tests.Multilevel;

public class MoverTests
{
    [Fact]
    public void TheCutIsTrueThoughRacingNeighboursMisjudgeTheirGains() => Harness.ForSeeds(10, random =>
    {
        var plain = Shapes.Tangled(random, 3000);
        using var run = Harness.NewRun(16);
        var partition = Starts.PartitionOf(run, plain, 4, vertex => vertex % 4, plain.Limit(4, 0.1m));
        using var mover = new Mover(run, partition);
        mover.TrackCut();
        var propagation = new LabelPropagation(mover);
        for (ulong round = 0; round < 10; round++)
            propagation.HotRound(round, temperature: 0.3f, Attention.Boundary);
        mover.SaveIfBetter();
        Assert.Equal(plain.CutOf(partition), mover.Cut);
        plain.AssertWithinLimits(partition);
    });

    [Fact]
    public void NeighboursThatSwapPlacesAreTakenBackWhateverTheyClaim()
    {
        // Alone, either of 0 and 1 would gain 4 by joining the other. Together they lose 2.
        var plain = new PlainGraph(4).Connect(0, 1, 5).Connect(0, 2).Connect(1, 3);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, plain, 2, vertex => vertex % 2, 3);
        Assert.Equal(5, Starts.Refine(run, partition, new SwapsNeighbours()));
        Assert.Equal([0, 1, 0, 1], partition.Blocks.ToInts());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(256)]
    [InlineData(257)]
    [InlineData(70_000)]
    public void ACheckpointCountsAndUndoesAnyMoves(int k) => Harness.ForSeeds(3, random =>
    {
        var plain = Shapes.Connected(random, Math.Max(k, 3000), 1L << 36);
        using var run = Harness.NewRun(random.Pick(1, 16));
        var partition = Starts.PartitionOf(run, plain, k, _ => k - 1 - random.Next(k), plain.VertexCount);
        int[] before = partition.Blocks.ToInts();
        using var checkpoint = new Checkpoint(run, partition, cost: 0);
        for (int move = random.Pick(1, 50, 5000); move > 0; move--)
            partition.Move((uint)random.Next(plain.VertexCount), (uint)random.Next(k));

        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, k);
        Assert.Equal(plain.CutOf(partition) - plain.Cut(before), checkpoint.CostGrowth(raters));
        checkpoint.KeepBetter(cost: 1);
        Assert.Equal(before, partition.Blocks.ToInts());
        plain.AssertWithinLimits(partition);
    });

    [Theory]
    [InlineData(1, false)]
    [InlineData(16, false)]
    [InlineData(16, true)]
    public void NoRefinerRaisesTheCutOrBreaksALimit(int threads, bool isDeterministic) => Harness.ForSeeds(12, random =>
    {
        var plain = random.Next(2) == 0 ? Shapes.Tangled(random, 1200) : Shapes.Mixed(random, 1200, 1L << 36);
        if (random.Next(3) == 0)
            plain.FurtherWeights.Add([.. Enumerable.Range(0, 1200).Select(vertex => vertex / 60 % 2L)]);
        int k = random.Pick(2, 6, 60);
        using var owner = Harness.NewRun(threads);
        var run = isDeterministic ? owner.Repeatable() : owner;
        var partition = Starts.PartitionOf(run, plain, k, vertex => vertex % k, plain.Limit(k, 0.05m));
        long start = plain.CutOf(partition);
        long cut = start;
        foreach (var refiner in Effort.Of(Preset.Strong).Refiners)
        {
            long before = cut;
            cut = Starts.Refine(run, partition, refiner);
            Assert.Equal(plain.CutOf(partition), cut);
            Assert.InRange(cut, 0, before);
            plain.AssertWithinLimits(partition);
        }
        Assert.InRange(cut, 0, start - 1);
    });

    [Fact]
    public void RacingSearchesOverloadNoBlock() => Harness.ForSeeds(10, random =>
    {
        var plain = Shapes.Tangled(random, 3000);
        using var run = Harness.NewRun(16);
        var partition = Starts.PartitionOf(run, plain, 4, vertex => vertex % 4, plain.Limit(4, 0.003m));
        using var mover = new Mover(run, partition);
        mover.TrackCut();
        FmRefiner.Refine(mover, budget: 10_000_000, seed: 1);
        Assert.InRange(plain.CutOf(partition), 0, mover.BestCost - 1);
        plain.AssertWithinLimits(partition);
    });

    [Fact]
    public void PendingMovesAreBookedAllOrNotAtAll()
    {
        var plain = new PlainGraph(6);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, plain, 3, vertex => vertex % 3, 3);
        using var pending = new PendingLoads(partition.Limits, run.Memory);
        pending.Move(0, from: 0, to: 1);
        pending.Move(3, from: 0, to: 2);
        partition.Loads.Add(2, 1);
        Assert.False(pending.TryBook());
        Assert.Equal([2, 2, 3], partition.Loads.Weights());

        partition.Loads.Add(2, -1);
        Assert.True(pending.TryBook());
        Assert.Equal([0, 3, 3], partition.Loads.Weights());
    }

    private sealed class SwapsNeighbours : IRefiner
    {
        public void Refine(Level level)
        {
            level.Partition.Move(0, 1);
            level.Partition.Move(1, 0);
            level.Mover.Claim(4 + 4);
        }
    }
}

using TeraPart.Moves;
using TeraPart.Multilevel.Refinement;

namespace TeraPart.Tests.Multilevel;

/// <summary>The refiners that pay only where degrees are uneven.</summary>
public class IrregularGraphTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void JetBringsAGroupIntoAFullBlock(int threads)
    {
        // The hub 0 has 20 heavy friends, of whom half lie in the other block. Both blocks are full of loose pairs.
        var plain = new PlainGraph(80);
        for (int friend = 1; friend <= 20; friend++)
            plain.Connect(0, friend, 10);
        for (int first = 22; first < 80; first += 2)
            plain.Connect(first, first + 1);
        int BlockOf(int vertex) => vertex <= 10 || vertex == 21 || vertex >= 52 ? 0 : 1;
        using var run = Harness.NewRun(threads);
        var partition = Starts.PartitionOf(run, plain, 2, BlockOf, 40);

        Assert.Equal(100, Starts.Refine(run, partition, new Propagate()));
        Assert.InRange(Starts.Refine(run, partition, new Jet(Patience: 4)), 0, 1);
        plain.AssertWithinLimits(partition);
    }

    [Fact]
    public void OfTwoNeighboursThatWantEachOthersBlockJetMovesOne()
    {
        var plain = new PlainGraph(4).Connect(0, 1, 5).Connect(0, 2).Connect(1, 3, 2);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, plain, 2, vertex => vertex % 2, 2);
        using var mover = new Mover(run, partition);
        using var moves = new JetMoves(mover, temperature: 0);
        moves.Iterate();
        Assert.Equal([1, 1, 0, 1], partition.Blocks.ToInts());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void TheCoreGathererPutsTheHubsInOneBlock(int threads)
    {
        // Each of 60 hubs is tied to all others, and a little more strongly to its own 16 leaves together.
        const int Hubs = 60, Leaves = 16, K = 4;
        var plain = new PlainGraph(Hubs * (1 + Leaves));
        foreach (var (from, to, _) in Shapes.Clique(Hubs).Edges)
            plain.Connect(from, to);
        for (int leaf = Hubs; leaf < plain.VertexCount; leaf++)
            plain.Connect(leaf, leaf % Hubs);
        using var run = Harness.NewRun(threads);
        var partition = Starts.PartitionOf(run, plain, K, vertex => vertex % K, plain.Limit(K));
        long torn = plain.CutOf(partition);

        Assert.Equal(torn, Starts.Refine(run, partition, new Propagate(), new Overshoot(Sweeps: 3)));
        long gathered = Starts.Refine(run, partition, new CoreGatherer());
        Assert.Single(partition.Blocks.ToInts()[..Hubs].Distinct());
        Assert.Equal(plain.VertexCount - plain.Limit(K), gathered);
        plain.AssertWithinLimits(partition);
    }

    [Fact]
    public void TheCoreGathererLeavesHubsThatAreNotTiedToEachOther()
    {
        var plain = new PlainGraph(1000);
        for (int leaf = 10; leaf < 1000; leaf++)
            plain.Connect(leaf, leaf % 10);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, plain, 3, vertex => vertex % 3, plain.Limit(3));
        int[] before = partition.Blocks.ToInts();
        Starts.Refine(run, partition, new CoreGatherer());
        Assert.Equal(before, partition.Blocks.ToInts());
    }
}

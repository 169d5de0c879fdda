using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Pairs;

namespace TeraPart.Tests.Multilevel;

/// <summary>On a path of 8 vertices in the blocks 0 0 0 1 0 1 1 1, which cut 3 edges.</summary>
public class ProposalTests
{
    private static readonly int[] Start = [0, 0, 0, 1, 0, 1, 1, 1];

    [Theory]
    [InlineData(new uint[] { 4, 3 }, 1, 4, 2L)] // A swap needs no room.
    [InlineData(new uint[] { 4 }, 1, 5, 2L)]
    [InlineData(new uint[] { 4 }, 1, 4, null)] // The room is gone.
    [InlineData(new uint[] { 3 }, 1, 5, null)] // The vertex has left already.
    [InlineData(new uint[] { 1 }, 1, 5, null)] // It would now lose.
    [InlineData(new uint[] { 0, 1, 2, 4 }, 4, 8, null)] // It would empty a block.
    public void AProposalIsAppliedWholeOrNotAtAll(uint[] vertices, int fromFirst, long limit, long? gain)
    {
        var path = Shapes.Path(8);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, path, 2, vertex => Start[vertex], limit);
        var movers = new NativeList<uint>(run.Memory);
        movers.AddRange(vertices);
        var proposal = new Proposal(new BlockPair(0, 1, 0, 0), Gain: 1, movers, 0, vertices.Length, fromFirst);

        Assert.Equal(gain, proposal.TryApply(partition, new NeighborReader(partition.Graph, run.Memory)));

        int Expected(int block, int vertex) => gain != null && vertices.Contains((uint)vertex) ? 1 - block : block;
        Assert.Equal(Start.Select(Expected), partition.Blocks.ToInts());
        path.AssertWithinLimits(partition);
    }

    [Fact]
    public void PatchesShareOutABoundaryAndAreCompact() => Harness.ForSeeds(10, random =>
    {
        // The cut runs between two rows of 400 vertices.
        var grid = Shapes.Grid(400, 4);
        using var run = Harness.NewRun(1, lowered: false);
        var partition = Starts.PartitionOf(run, grid, 2, vertex => vertex / 800, 900);
        using var mover = new TeraPart.Moves.Mover(run, partition);
        mover.TrackCut();
        using var pairs = new BlockPairs(run, partition, mover.Raters, [true, true]);
        using var cutter = new PatchCutter(partition.Graph, run.Memory);
        var rng = new Rng((ulong)random.Next());

        var patches = cutter.Cut(pairs, pairs.Waves.Single().Single(), 8, new ScratchStack(run.Memory, 1 << 20), ref rng);

        int[][] members = [.. patches.Select(patch => Enumerable.Range(0, patch.Count).Select(index => (int)pairs.VertexOf(patch, index)).ToArray())];
        Assert.Equal(Enumerable.Range(400, 800), members.SelectMany(some => some).Order());
        // A patch of 100 vertices needs 50 columns, and in the order of the ids it would have 100.
        Assert.All(members, some => Assert.InRange(some.Select(vertex => vertex % 400).Distinct().Count(), 50, 56));
    });
}

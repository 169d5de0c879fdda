using TeraPart.Graphs;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Refinement;
using TeraPart.Runs;

namespace TeraPart.Tests.Scaling;

/// <summary>The steps that are cut up differently for a large team.</summary>
public class SharedWorkTests
{
    [Fact]
    public void ManyLanesDrainOneBlockToItsLimit() => Harness.ForSeeds(6, random =>
    {
        var plain = Shapes.Connected(random, 6000);
        using var run = Harness.NewRun(16);
        var partition = Starts.PartitionOf(run, plain, 8, vertex => vertex < 8 ? vertex : 0, plain.Limit(8));
        var lanes = new DrainLanes(partition.Loads, workers: 16, typicalWeight: 1);
        Assert.InRange(lanes.Count, 16, 64);
        Assert.Equal(partition.Loads.Overload(), Enumerable.Range(0, lanes.Count).Sum(lane => lanes[lane].Quota));

        long cut = Starts.Refine(run, partition, new Balance());

        Assert.Equal(plain.CutOf(partition), cut);
        plain.AssertWithinLimits(partition);
    });

    [Fact]
    public void AnySpanOfClustersListsExactlyItsMembers() => Harness.ForSeeds(20, random =>
    {
        int[] labels = [.. Enumerable.Range(0, 40_000).Select(_ => random.Next(-1, 1000))];
        using var run = Harness.NewRun(random.Pick(1, 16));
        var native = run.ToNative(labels);
        var starts = ClusterMembers.CountAll(run, native, 1000);
        var span = new ClusterSpan((uint)random.Next(200), (uint)random.Next(1, 100), StepLog: random.Next(4));
        using var members = new ClusterMembers(run, native, starts, span);
        var expected = Enumerable.Range(0, labels.Length).ToLookup(vertex => (uint)labels[vertex], vertex => (uint)vertex);
        for (int index = 0; index < span.Count; index++)
            Assert.Equal(expected[span[index]], members.Of(span[index]).Span.ToArray().Order());
    });

    [Fact]
    public unsafe void ASpareMappingComesBackZeroedAndCanGrow()
    {
        using var memory = new TeraPart.Memory.MemoryLedger();
        memory.Spares.AreKept = true;
        var first = memory.Allocate<byte>(200_000);
        nint address = (nint)first.Pointer;
        first.All.Span.Fill(7);
        first.Dispose();

        var second = memory.Allocate<byte>(120_000);
        Assert.Equal(address, (nint)second.Pointer);
        Assert.True(second.TryGrow(900_000));
        Assert.False(second.All.Span.ContainsAnyExcept((byte)0));
    }

    [Theory]
    [InlineData(64)]
    [InlineData(192)]
    public void SortedRunsAreNoShorterForManyThreadsThanForEight(int threads)
    {
        long RecordsAt(int size)
        {
            using var run = new RunContext(size);
            run.Memory.Limit = 256L << 30;
            return SortedRuns.RecordsPerRun(run);
        }

        Assert.Equal(RecordsAt(8), RecordsAt(threads));
    }

    [Theory]
    [InlineData(long.MaxValue)]
    [InlineData(0)]
    public void AMeshStoresEqualRecordsOnceAndReadsBackWhole(long residentBytes)
    {
        var grid = Shapes.Grid(200, 50);
        using var run = Harness.NewRun(16, lowered: false, residentBytes);
        var graph = grid.Compress(run);
        grid.AssertSame(PlainGraph.From(run, graph));
        // A record of its own would take more than 4 bytes, beside the 2 of its offset.
        Assert.InRange(graph.SizeInBytes, 1, 4L * grid.VertexCount);
    }
}

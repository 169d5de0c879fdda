using TeraPart.Graphs;
using TeraPart.Multilevel.Pairs;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Tests.Multilevel;

public class RefinementTests
{
    [Fact]
    public void TheGainTableEqualsRecomputationAfterConcurrentMovesAndBuilds() => Harness.ForSeeds(50, random =>
    {
        var plain = Shapes.Mixed(random, 400, random.Pick(1, 200, 70_000, 1L << 36, 1L << 50));
        int k = random.Pick(2, 5, 40, 300), seed = random.Next();
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        var partition = PartitionOf(run, plain, k, _ => random.Next(2), long.MaxValue / 4);
        using var table = new GainTable(run, partition);
        // Each piece moves its own vertices, while rows everywhere are still being built.
        run.Team.For(400, 25, (worker, begin, _) =>
        {
            var rng = new Rng((ulong)seed, begin);
            for (int step = 0; step < 150; step++)
            {
                uint vertex = (uint)begin + rng.Below(25u);
                table.Move(vertex, (table.BlockOf(vertex) + 1 + rng.Below((uint)k - 1)) % (uint)k, worker);
                if (step % 4 == 0)
                    table.RowOf(rng.Below(400u), worker);
            }
        });
        int[] blocks = partition.Blocks.ToInts();
        for (uint vertex = 0; vertex < 400; vertex++)
        {
            var (expected, row) = (new long[k], table.RowOf(vertex, 0));
            foreach (var (neighbor, weight) in plain.Arcs[vertex])
                expected[blocks[neighbor]] += weight;
            Assert.Equal(expected, Enumerable.Range(0, k).Select(block => row.Get((uint)block)));
            Assert.True(!row.IsDense || plain.Arcs[vertex].Count > k);
        }
    });

    [Theory]
    [InlineData(8, 4, 4, 1, 4 + 4)]
    [InlineData(64, 6, 6, 2, 4 + 8 * 2)]
    [InlineData(30_000, 6, 1 << 20, 1, 4 + 4 * 8)]
    [InlineData(8, 100, 100, 8, 4 + 8)]
    [InlineData(8, 100, 70_000, 8, 4 + 8 * 4)]
    public void RowsAreAsNarrowAsTheirWeightsAllow(int k, long degree, long weight, int adjacent, long bytes) =>
        Assert.Equal(bytes, GainRow.Plan(k, degree, weight, adjacent).Bytes);

    [Fact]
    public void TheBalancerAlwaysSucceedsWithUnitWeights() => Harness.ForSeeds(60, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(50, 800), random.Pick(1, 50));
        int k = random.Next(2, 50), crowded = random.Next(1, k);
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        var partition = PartitionOf(run, plain, k, _ => random.Next(crowded), plain.Limit(k, 0));
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        new Balancer(run, partition, raters).Run();
        AssertWithinLimits(plain, partition);
    });

    [Fact]
    public void RefinersReportTheirTrueGainAndKeepTheLimits() => Harness.ForSeeds(40, random =>
    {
        var plain = Shapes.Mixed(random, 600, random.Pick(1, 50, 1L << 36));
        int k = random.Pick(2, 7, 60);
        using var run = Harness.NewRun(1);
        run.IsDeterministic = random.Next(2) == 0;
        var partition = PartitionOf(run, plain, k, vertex => vertex % k, plain.Limit(k, 0.2m));
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        foreach (var refine in new Func<long, long>[] { _ => new LabelPropagationRefiner(run, partition, raters).Round(1), cut => FmRefiner.Refine(run, partition, cut, 1_000_000, 1) })
        {
            long before = plain.Cut(partition.Blocks.ToInts()), gain = refine(before);
            Assert.InRange(gain, 1, before);
            Assert.Equal(before - gain, plain.Cut(partition.Blocks.ToInts()));
            AssertWithinLimits(plain, partition);
        }
    });

    [Fact]
    public void NarrowLabelsChangeNoMove() => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.Mixed(random, 900, random.Pick(1, 50));
        int k = random.Pick(2, 60, NarrowLabels.MostLabels);
        int[] start = [.. plain.Weights.Select(_ => k - 1 - random.Next(1 + k / 2))];
        int[] Refine(bool isNarrow)
        {
            using var run = Harness.NewRun(1);
            var partition = PartitionOf(run, plain, k, vertex => start[vertex], plain.Limit(k, 0.3m));
            using var narrow = new NarrowLabels(run.Team, run.Memory, partition.Blocks);
            if (isNarrow)
                narrow.Enable();
            using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, k, narrow);
            new Balancer(run, partition, raters, narrow).Run();
            Assert.NotEqual(0, new LabelPropagationRefiner(run, partition, raters, narrow).Round(1));
            return partition.Blocks.ToInts();
        }
        Assert.Equal(Refine(isNarrow: false), Refine(isNarrow: true));
    });

    [Fact]
    public void AnOverloadedCoreShedsItsLeavesAndStaysWhole()
    {
        // Only the clique is on the boundary. Twelve leaves lie in the interior, and cost one edge each.
        var plain = new PlainGraph(40);
        foreach (var (from, to, _) in Shapes.Clique(20).Edges)
            plain.Connect(from, to);
        for (int vertex = 0; vertex < 20; vertex++)
            plain.Connect(vertex, 32 + vertex % 8).Connect(0, 20 + vertex % 12);
        using var run = Harness.NewRun(1);
        var partition = PartitionOf(run, plain, 2, vertex => vertex / 32, 26);
        for (int leaf = 20; leaf < 32; leaf++)
            partition.Attention[leaf] = Attention.Interior;
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        Assert.Equal(-6, new Balancer(run, partition, raters) { EvictsFromInterior = true }.Run());
        Assert.All(partition.Blocks.ToInts()[..20], block => Assert.Equal(0, block));
    }

    [Fact]
    public void FmClimbsOutOfWhatLabelPropagationCannotLeave()
    {
        // Vertices 4 and 5 hold each other in the wrong block: either move alone loses.
        var plain = new PlainGraph(8).Connect(0, 1, 50).Connect(2, 3, 50).Connect(4, 5, 9).Connect(4, 0, 5).Connect(5, 1, 5).Connect(4, 2).Connect(6, 0, 50).Connect(7, 2, 50);
        using var run = Harness.NewRun(1);
        var partition = PartitionOf(run, plain, 2, vertex => vertex is 0 or 1 or 6 ? 0 : 1, 6);
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        Assert.Equal(0, new LabelPropagationRefiner(run, partition, raters).Round(1));
        Assert.Equal(9, FmRefiner.Refine(run, partition, 10, 1_000_000, 1));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PairRefinersReportTheirTrueGainAndKeepTheLimits(bool isFlow) => Harness.ForSeeds(40, random =>
    {
        var plain = Shapes.Connected(random, 500, random.Pick(1, 50, 1L << 36));
        int k = random.Pick(2, 7, 20);
        using var run = Harness.NewRun(random.Pick(1, 16));
        var partition = PartitionOf(run, plain, k, vertex => vertex * k / 500, plain.Limit(k, 0.2m));
        long before = plain.Cut(partition.Blocks.ToInts()), gain = RefinePairs(run, partition, isFlow ? PairMethod.Flow : PairMethod.LocalSearch, before);
        Assert.InRange(gain, 0, before);
        Assert.Equal(before - gain, plain.Cut(partition.Blocks.ToInts()));
        AssertWithinLimits(plain, partition);
    });

    [Fact]
    public void AFlowFindsTheMinimumCutThatBruteForceDoes() => Harness.ForSeeds(25, random =>
    {
        // A ladder of 30 rungs whose middle 6 are cheap to cut, and any cut among those is balanced.
        var plain = new PlainGraph(60);
        foreach (var (from, to, _) in Shapes.Grid(2, 30).Edges)
            plain.Connect(from, to, to >= 24 && from < 36 ? random.Next(1, 30) : 1000);
        int[] WithMiddle(int set) => [.. Enumerable.Range(0, 60).Select(vertex => vertex < 24 ? 0 : vertex >= 36 ? 1 : set >> (vertex - 24) & 1)];
        using var run = Harness.NewRun(1);
        var partition = PartitionOf(run, plain, 2, vertex => vertex / 30, 36);
        RefinePairs(run, partition, PairMethod.Flow, plain.Cut(partition.Blocks.ToInts()));
        Assert.Equal(Enumerable.Range(0, 1 << 12).Min(set => plain.Cut(WithMiddle(set))), plain.Cut(partition.Blocks.ToInts()));
    });

    private static long RefinePairs(RunContext run, Partition partition, PairMethod method, long cut)
    {
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        using var refiner = new PairRefiner(run, partition, method, 1);
        return refiner.Refine(raters, cut, 1_000_000_000);
    }

    private static Partition PartitionOf(RunContext run, PlainGraph plain, int k, Func<int, int> blockOf, long limit)
    {
        int[] blocks = [.. Enumerable.Range(0, plain.VertexCount).Select(blockOf)];
        var partition = new Partition(plain.Compress(run), run.ToNative(blocks), new BlockLoads(run.Memory, k), run.Memory.Allocate<Attention>(plain.VertexCount));
        run.Team.Fill(partition.Attention, Attention.Active);
        long[] weights = plain.BlockWeights(blocks, k);
        for (uint block = 0; block < k; block++)
        {
            partition.Loads.SetLimit(block, limit);
            partition.Loads.SetWeight(block, weights[block]);
        }
        return partition;
    }

    private static void AssertWithinLimits(PlainGraph plain, Partition partition)
    {
        long[] weights = plain.BlockWeights(partition.Blocks.ToInts(), partition.BlockCount);
        Assert.Equal(weights, weights.Select((_, block) => partition.Loads.Weight((uint)block)));
        Assert.InRange(weights.Max(), 0, partition.Loads.Limit(0));
    }
}

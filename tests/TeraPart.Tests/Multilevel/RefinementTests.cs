using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Pairs;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Tests.Multilevel;

public class RefinementTests
{
    [Fact]
    public void TheGainTableEqualsRecomputationAfterConcurrentMovesAndBuilds() => Harness.ForSeeds(50, random =>
    {
        var plain = Shapes.Mixed(random, 400, random.Pick(1, 200, 70_000, 1L << 36, 1L << 50));
        int k = random.Pick(2, 5, 40, 300), seed = random.Next();
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        var partition = Starts.PartitionOf(run, plain, k, _ => random.Next(2), long.MaxValue / 4);
        using var table = new GainTable(run, partition, GainTable.MostBytesFor(run, partition));
        // Each piece moves its own vertices, while rows everywhere are still being built.
        run.Team.For(400, 25, (worker, begin, _) =>
        {
            var rng = new Rng((ulong)seed, begin);
            for (int step = 0; step < 150; step++)
            {
                uint vertex = (uint)begin + rng.Below(25u);
                table.Move(vertex, (table.BlockOf(vertex) + 1 + rng.Below((uint)k - 1)) % (uint)k, worker);
                if (step % 4 == 0)
                    table.TryGetRow(rng.Below(400u), worker, out var _);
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
        var partition = Starts.PartitionOf(run, plain, k, _ => random.Next(crowded), plain.Limit(k, 0));
        Finisher.Drain(run, partition);
        plain.AssertWithinLimits(partition);
    });

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(16, true)]
    public void WithoutRacesRefinersClaimTheirTrueGain(int threads, bool isDeterministic) => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.Mixed(random, 600, random.Pick(1, 50, 1L << 36));
        int k = random.Pick(2, 7, 60);
        using var owner = Harness.NewRun(threads);
        var run = isDeterministic ? owner.Repeatable() : owner;
        var partition = Starts.PartitionOf(run, plain, k, vertex => vertex % k, plain.Limit(k, 0.2m));
        var plan = new LevelPlan(LevelShape.Of(partition.Graph), SweepArcs: 1e6, SplitFollows: false, IsSmall: false);
        using var level = new Level(run, partition, plan, seed: 1);
        foreach (var refiner in new IRefiner[] { new Propagate(), new Search(Sweeps: 1) })
        {
            long before = plain.CutOf(partition);
            refiner.Refine(level);

            // Neighbours that wish in the same step misjudge their gains, so there the cut is counted.
            if (isDeterministic && refiner is Propagate)
                level.Mover.KeepBetter();
            Assert.InRange(level.Mover.Cut, 0, before - 1);
            Assert.Equal(plain.CutOf(partition), level.Mover.Cut);
            plain.AssertWithinLimits(partition);
        }
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AWorkerThatRunsOutOfMemoryInARowMakesNoOtherWait(bool failsInAMove)
    {
        // The hub's row outgrows its slab as its leaves scatter over the blocks.
        const int Leaves = 9000;
        var plain = Shapes.Star(Leaves + 1);
        using var run = Harness.NewRun(2);
        var partition = Starts.PartitionOf(run, plain, Leaves, _ => 0, Leaves);
        using var table = new GainTable(run, partition, GainTable.MostBytesFor(run, partition));
        table.Move(1, 1, worker: 0);
        table.Move(2, 2, worker: 1);
        if (failsInAMove)
            table.RowOf(0, worker: 0);
        run.Memory.Limit = run.Memory.LiveBytes;

        Assert.Throws<InsufficientMemoryException>(() =>
        {
            table.RowOf(0, worker: 0);
            for (uint leaf = 3; leaf < Leaves; leaf++)
                table.Move(leaf, leaf, worker: 0);
        });
        run.Memory.Limit = long.MaxValue;
        var other = Task.Run(() => table.Move(Leaves, 1, worker: 1));
        await Assert.ThrowsAsync<InsufficientMemoryException>(() => other.WaitAsync(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void NarrowLabelsChangeNoMove() => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.Mixed(random, 900, random.Pick(1, 50));
        int k = random.Pick(2, 60, NarrowLabels.MostLabels);
        int[] start = [.. plain.Weights.Select(_ => k - 1 - random.Next(1 + k / 2))];
        int[] Refine(bool isNarrow)
        {
            using var run = Harness.NewRun(1);
            var partition = Starts.PartitionOf(run, plain, k, vertex => start[vertex], plain.Limit(k, 0.3m));
            using var mover = new Mover(run, partition);
            if (isNarrow)
                mover.PreferNarrowLabels();
            new Balancer(mover).Run();
            Assert.NotEqual(0, new LabelPropagation(mover).Round(1));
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
        var partition = Starts.PartitionOf(run, plain, 2, vertex => vertex / 32, 26);
        for (int leaf = 20; leaf < 32; leaf++)
            partition.Attention[leaf] = Attention.Interior;
        using var mover = new Mover(run, partition);
        Assert.Equal(-6, new Balancer(mover) { EvictsFromInterior = true }.Run());
        Assert.All(partition.Blocks.ToInts()[..20], block => Assert.Equal(0, block));
    }

    [Fact]
    public void FmClimbsOutOfWhatLabelPropagationCannotLeave()
    {
        // Vertices 4 and 5 hold each other in the wrong block: either move alone loses.
        var plain = new PlainGraph(8).Connect(0, 1, 50).Connect(2, 3, 50).Connect(4, 5, 9).Connect(4, 0, 5).Connect(5, 1, 5).Connect(4, 2).Connect(6, 0, 50).Connect(7, 2, 50);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, plain, 2, vertex => vertex is 0 or 1 or 6 ? 0 : 1, 6);
        Assert.Equal(10, Starts.Refine(run, partition, new Propagate()));
        Assert.Equal(1, Starts.Refine(run, partition, new Search(Sweeps: 100)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PairRefinersReportTheirTrueGainAndKeepTheLimits(bool isFlow) => Harness.ForSeeds(40, random =>
    {
        var plain = Shapes.Connected(random, 500, random.Pick(1, 50, 1L << 36));
        int k = random.Pick(2, 7, 20);
        using var run = Harness.NewRun(random.Pick(1, 16));
        // Stretches of vertices with ragged borders, so that there is always something to gain.
        int BlockOf(int vertex) => (vertex ^ (vertex % 2 * 6)) % 500 * k / 500;
        var partition = Starts.PartitionOf(run, plain, k, BlockOf, plain.Limit(k, 0.2m));
        long before = plain.CutOf(partition);
        long gain = RefinePairs(run, partition, isFlow ? PairMethod.Flow : PairMethod.LocalSearch);
        Assert.InRange(gain, 1, before);
        Assert.Equal(before - gain, plain.Cut(partition.Blocks.ToInts()));
        plain.AssertWithinLimits(partition);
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
        var partition = Starts.PartitionOf(run, plain, 2, vertex => vertex / 30, 36);
        RefinePairs(run, partition, PairMethod.Flow);
        Assert.Equal(Enumerable.Range(0, 1 << 12).Min(set => plain.Cut(WithMiddle(set))), plain.Cut(partition.Blocks.ToInts()));
    });

    /// <summary>Returns the claimed gain.</summary>
    private static long RefinePairs(RunContext run, Partition partition, PairMethod method)
    {
        using var mover = new Mover(run, partition);
        mover.TrackCut();
        PairRefiner.Refine(mover, method, budget: 1_000_000_000, seed: 1);
        return mover.BestCost - mover.Cut;
    }
}

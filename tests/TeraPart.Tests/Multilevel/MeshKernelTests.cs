using TeraPart.Graphs;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Refinement;

namespace TeraPart.Tests.Multilevel;

public class MeshKernelTests
{
    [Fact]
    public void ABatchHoldsTheArcsOfItsVerticesAndStopsBeforeAHub() => Harness.ForSeeds(40, random =>
    {
        var plain = Shapes.Mixed(random, 300, random.Pick(1, 200, 1L << 40));
        using var run = Harness.NewRun(1, lowered: random.Next(2) == 0, residentBytes: random.Pick(0, long.MaxValue));
        using var graph = plain.Compress(run);
        using var batch = new ArcBatch(graph, run.Memory);
        using var vertices = run.ToNative([.. Enumerable.Range(0, 500).Select(_ => random.Next(300))]);
        for (long first = 0; first < vertices.Length;)
        {
            int taken = batch.Load(vertices.All.From(first));

            Assert.Equal(plain.Arcs[vertices[first]].Count > graph.ChunkArcs, taken == 0);
            for (int place = 0; place < taken; place++)
            {
                var arcs = Enumerable.Range(batch.StartOf(place), batch.StartOf(place + 1) - batch.StartOf(place));
                var found = arcs.Select(arc => KeyValuePair.Create((int)batch.Targets[arc], batch.Weights[arc]));
                Assert.Equal(plain.Arcs[vertices[first + place]].ToList(), found.OrderBy(arc => arc.Key));
            }
            first += Math.Max(1, taken);
        }
    });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void BallsAndPairsAreConnectedAndWithinTheLimit(bool isBall) => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.ShuffledGrid(random, random.Next(20, 90), heaviestEdge: 1, random.Pick(1, 5));
        long limit = random.Pick(10, 1000);
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        using var graph = plain.Compress(run);
        Assert.True(BallClusterer.Suits(run, graph, LevelShape.Of(graph)));

        using var clusters = isBall
            ? BallClusterer.Cluster(run, graph, limit, default, (ulong)random.Next())
            : RandomMatcher.Match(run, graph, limit, default, (ulong)random.Next());

        int[] labels = clusters.ToInts();
        int count = labels.Distinct().Count();
        Assert.Equal(count, plain.Pieces(labels));
        Assert.InRange(plain.BlockWeights(labels, plain.VertexCount).Max(), 1, limit);
        Assert.InRange(count, 1, (isBall && limit == 1000 ? 0.25 : 0.6) * plain.VertexCount);
    });

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void PatchesKeepTheLimitsAndAloneClaimTheirTrueGain(int threads) => Harness.ForSeeds(30, random =>
    {
        var plain = Shapes.ShuffledGrid(random, 40, random.Pick(1, 50, 70_000), random.Pick(1, 9));
        int k = random.Pick(2, 7, 60);
        long limit = plain.BlockWeights([.. Enumerable.Range(0, plain.VertexCount).Select(vertex => vertex % k)], k).Max();
        using var run = Harness.NewRun(threads);
        var partition = Starts.PartitionOf(run, plain, k, vertex => vertex % k, limit + random.Pick(9, 30));
        var plan = new LevelPlan(LevelShape.Of(partition.Graph), SweepArcs: 1e6, SplitFollows: false, IsSmall: false);
        using var level = new Level(run, partition, plan, seed: 1);
        long before = plain.CutOf(partition);

        var scope = random.Pick(PatchScope.Usual, PatchScope.Broad);
        new Patchwork(Sweeps: 1, MostRounds: 3, HotSweeps: random.Pick(0, 30)) { Scope = scope }.Refine(level);

        plain.AssertWithinLimits(partition);
        Assert.True(partition.HasTrueLoads());
        Assert.InRange(plain.CutOf(partition), 0, before - 1);
        Assert.True(threads > 1 || plain.CutOf(partition) == level.Mover.Cut);
    });

    [Fact]
    public void PatchesStraightenARaggedCut()
    {
        const int Side = 40;
        var plain = Shapes.Grid(Side, Side);
        using var run = Harness.NewRun(1, lowered: false);
        int BlockOf(int vertex) => vertex % Side < Side / 2 + (vertex / Side / 4 % 2 == 0 ? 2 : -2) ? 0 : 1;
        var partition = Starts.PartitionOf(run, plain, 2, BlockOf, plain.Limit(2));

        Starts.Refine(run, partition, [.. Effort.Of(Preset.Default).MeshRefiners]);

        Assert.InRange(plain.CutOf(partition), Side, Side + 2);
    }

    [Theory]
    [InlineData(2, 0.02, true)]
    [InlineData(2, 0.001, false)]
    [InlineData(64, 0.02, false)]
    public void BroadPatchesFollowOnlyUnfinishedWorkOnLargeBlocks(int k, double latestYield, bool follow)
    {
        var plain = Shapes.Grid(250, 250);
        using var run = Harness.NewRun(1, lowered: false);
        var partition = Starts.PartitionOf(run, plain, k, vertex => vertex % k, plain.Limit(k));
        var shape = LevelShape.Of(partition.Graph, isInput: true);
        var plan = new LevelPlan(shape, SweepArcs: 1e6, SplitFollows: false, IsSmall: false);
        using var level = new Level(run, partition, plan, seed: 1) { PatchYield = latestYield };

        Assert.Equal(follow, Effort.Of(Preset.Default).MeshRefiners[^1].Suits(level));
    }

    [Fact]
    public void PinsHoldOnAShuffledMesh() => Harness.ForSeeds(10, random =>
    {
        var plain = Shapes.ShuffledGrid(random, 50, heaviestEdge: 1, heaviestVertex: 1);
        int[] pins = [.. plain.Weights.Select(_ => random.Next(20) == 0 ? random.Next(5) : -1)];
        var options = new PartitionOptions(5) { Fixed = pins, Preset = random.Pick(Preset.Fast, Preset.Default) };

        int[] blocks = Harness.Partition(plain, options, random.Pick(1, 16)).Blocks;

        plain.AssertValid(blocks, 5);
        Assert.All(pins.Zip(blocks), each => Assert.True(each.First < 0 || each.First == each.Second));
    });
}

namespace TeraPart.Tests.Multilevel;

public class WholeRunTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(16)]
    public void UnitWeightsAlwaysGiveAValidPartition(int threads) => Harness.ForSeeds(120, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, random.Pick(12, 200, 1500)), random.Pick(1, 1, 9, 1L << 40));
        var options = RandomOptions(random, plain);
        var (blocks, result) = Harness.Partition(plain, options, threads, lowered: random.Next(4) > 0);
        plain.AssertValid(blocks, options.Blocks, options.Epsilon);
        Assert.Null(result.Quality.Shortfall);
    });

    [Fact]
    public void OtherWeightsAreBalancedWheneverGreedyPackingCanOrTheReasonIsGiven() => Harness.ForSeeds(200, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(2, random.Pick(12, 200, 900)), random.Pick(1, 9), random.Pick(3, 500, 1L << 44));
        var options = RandomOptions(random, plain);
        var (blocks, result) = Harness.Partition(plain, options, random.Pick(1, 2, 16));
        Assert.Equal(options.Blocks, blocks.Distinct().Count());
        var bins = new long[options.Blocks];
        foreach (long weight in plain.Weights.OrderDescending())
            bins[Array.IndexOf(bins, bins.Min())] += weight;
        if (result.Quality.Shortfall == null || bins.Max() <= plain.Limit(options.Blocks, options.Epsilon))
            plain.AssertValid(blocks, options.Blocks, options.Epsilon);
        else
            Assert.Contains("above the limit", result.Quality.Shortfall, StringComparison.Ordinal);
    });

    [Fact]
    public void TinyGraphsComeCloseToTheBruteForceOptimum()
    {
        long ours = 0, optimal = 0;
        Harness.ForSeeds(60, random =>
        {
            var plain = new PlainGraph(12);
            for (int edge = 0; edge < 22; edge++)
                plain.Connect(random.Next(12), random.Next(12), random.Next(1, 9));
            optimal += Enumerable.Range(0, 1 << 11).Where(set => int.PopCount(set) == 6).Min(set => plain.Cut([.. Enumerable.Range(0, 12).Select(vertex => set >> vertex & 1)]));
            ours += Harness.Partition(plain, new PartitionOptions(2), 1, lowered: false).Result.Quality.Cut;
        });
        Assert.InRange(ours, optimal, optimal * 1.02);
    }

    [Theory]
    [InlineData(false, 1.35)]
    [InlineData(true, 1.2)]
    public void AGridIsCutNearlyAsWellAsBySquares(bool withFm, double factor)
    {
        var options = new PartitionOptions(16) { Preset = withFm ? Preset.Default : Preset.Fast };
        Assert.InRange(Harness.Partition(Shapes.Grid(200, 200), options, 1, lowered: false).Result.Quality.Cut, 1000, 1200 * factor);
    }

    [Fact]
    public void PlantedCommunitiesAreFound()
    {
        var (plain, random) = (new PlainGraph(16_000), new Random(1));
        for (int edge = 0; edge < 130_000; edge++)
            plain.Connect(edge % 16_000, edge % 8 + 8 * random.Next(2000));
        for (int edge = 0; edge < 500; edge++)
            plain.Connect(random.Next(16_000), random.Next(16_000));
        long planted = plain.Cut([.. Enumerable.Range(0, 16_000).Select(vertex => vertex % 8)]);
        Assert.InRange(Harness.Partition(plain, new PartitionOptions(8), 2, lowered: false).Result.Quality.Cut, 0, planted);
    }

    [Fact]
    public void OneThreadAndOneSeedGiveOnePartition()
    {
        var plain = Shapes.Mixed(new Random(1), 3000);
        int[] WithSeed(long seed) => Harness.Partition(plain, new PartitionOptions(13) { Seed = seed }, 1).Blocks;
        Assert.Equal(WithSeed(5), WithSeed(5));
        Assert.NotEqual(WithSeed(5), WithSeed(6));
    }

    [Fact]
    public void EveryKUsesEveryBlock()
    {
        var grid = Shapes.Grid(10, 10);
        for (int k = 1; k <= 100; k++)
            grid.AssertValid(Harness.Partition(grid, new PartitionOptions(k), lowered: k % 2 == 0).Blocks, k);
    }

    [Fact]
    public void AThousandSeedsAreAllValid()
    {
        var mesh = Shapes.Grid(14, 11);
        for (int seed = -500; seed < 500; seed++)
            mesh.AssertValid(Harness.Partition(mesh, new PartitionOptions(16) { Seed = seed }, 1, lowered: seed % 2 == 0).Blocks, 16);
    }

    [Fact]
    public void ALargeGraphWithoutWeightIsCoarsenedAndUsesEveryBlock()
    {
        var grid = Shapes.Grid(40, 40);
        Array.Clear(grid.Weights);
        grid.AssertValid(Harness.Partition(grid, new PartitionOptions(9)).Blocks, 9);
    }

    private static PartitionOptions RandomOptions(Random random, PlainGraph plain) =>
        new(1 + random.Next(Math.Min(plain.VertexCount, random.Pick(4, 40, int.MaxValue))))
        {
            Epsilon = random.Pick(0, 0.001m, 0.03m, 0.03m, 0.5m, 20),
            Preset = random.Pick(Enum.GetValues<Preset>()),
            Seed = random.NextInt64(),
        };
}

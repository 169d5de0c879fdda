using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;

namespace TeraPart.Tests.Results;

public class FloorTests
{
    [Theory]
    [InlineData(1000, 10, "0.03", 97)]
    [InlineData(1000, 3, "0", 333)]
    [InlineData(300, 3, "0.07", 93)]
    [InlineData(1000, 7, "1", 0)]
    public void AFloorIsRoundedDownFromTheExactShare(long total, int k, string minEpsilon, long floor)
    {
        var options = new Limits(k) { MinEpsilon = decimal.Parse(minEpsilon, provider: null) };
        Assert.Equal(floor, Constraint.Of("weight", total, k, 0.03m, null, FloorRule.Of(options, 0.03m)).Floor(0));
    }

    [Fact]
    public void ByDefaultNoBlockHasLessThanHalfItsShare() => Harness.ForSeeds(80, random =>
    {
        var plain = AnyShape(random);
        var options = new PartitionOptions(random.Pick(3, 20, 45, 100))
        {
            Epsilon = random.Pick(0.03m, 0.3m),
            Preset = random.Pick(Enum.GetValues<Preset>()),
            Algorithm = random.Next(3) > 0 ? Algorithm.Multilevel : random.Pick(Enum.GetValues<Algorithm>()),
            Objective = random.Pick(Objective.Cut, Objective.Cut, Objective.Volume, Objective.MaxCut),
            Seed = random.Next(),
        };

        var (blocks, result) = Harness.Partition(plain, options, random.Pick(1, 2, 16), lowered: random.Next(2) == 0);

        plain.AssertValid(blocks, options.Blocks, options.Epsilon);
        long lightest = plain.BlockWeights(blocks, options.Blocks).Min();
        Assert.InRange(2 * lightest * options.Blocks, plain.VertexCount, long.MaxValue);
        Assert.Equal(lightest, result.Quality.Lightest[0].Weight);
    });

    [Fact]
    public void AHardFloorIsAlwaysMetWithUnitWeights() => Harness.ForSeeds(80, random =>
    {
        var plain = AnyShape(random);
        var options = new PartitionOptions(random.Pick(2, 7, 30, 100))
        {
            Epsilon = random.Pick(0m, 0.03m, 0.5m),
            MinEpsilon = random.Pick(0m, 0.03m, 0.2m),
            Preset = random.Pick(Enum.GetValues<Preset>()),
            Algorithm = random.Next(3) > 0 ? Algorithm.Multilevel : random.Pick(Enum.GetValues<Algorithm>()),
            Seed = random.Next(),
        };
        options = options with { Deterministic = options.Algorithm == Algorithm.Multilevel && random.Next(3) == 0 };

        var (blocks, result) = Harness.Partition(
            plain, options, random.Pick(1, 2, 16), residentBytes: random.Pick(long.MaxValue, long.MaxValue, 0));

        plain.AssertValid(blocks, options.Blocks, options.Epsilon);
        long floor = (long)((1 - options.MinEpsilon.Value) * plain.VertexCount / options.Blocks);
        Assert.InRange(plain.BlockWeights(blocks, options.Blocks).Min(), floor, long.MaxValue);
        Assert.True(result.Quality.IsFeasible);
    });

    [Fact]
    public void AFloorHoldsInEachWeightAndForUnequalAndConnectedBlocks() => Harness.ForSeeds(10, random =>
    {
        var grid = Shapes.Grid(40, 30);
        grid.FurtherWeights.Add([.. grid.Weights.Select(_ => (long)random.Next(3))]);
        var options = new PartitionOptions(4)
        {
            Shares = [1, 2, 3, 4],
            Epsilon = 0.3m,
            MinEpsilon = 0.05m,
            Contiguous = random.Next(2) == 0,
            Seed = random.Next(),
        };
        using var run = Harness.NewRun(random.Pick(1, 16));

        var result = run.Solve(grid.Compress(run), options);

        int[] blocks = result.Blocks.ToInts();
        Assert.True(result.Quality.IsFeasible, result.Quality.Shortfall);
        foreach (long[] weights in new[] { grid.Weights, grid.FurtherWeights[0] })
        {
            foreach (var block in weights.Index().GroupBy(vertex => blocks[vertex.Index], vertex => vertex.Item))
                Assert.InRange(block.Sum(), (long)(0.095m * (block.Key + 1) * weights.Sum()), long.MaxValue);
        }
    });

    [Fact]
    public void OnlyAHardFloorMakesAResultInfeasible()
    {
        var ring = Shapes.WeightedRing([10, 10, 1]);
        var options = new PartitionOptions(3) { Epsilon = 0.45m };

        Assert.True(Harness.Partition(ring, options).Result.Quality.IsFeasible);
        string? shortfall = Harness.Partition(ring, options with { MinEpsilon = 0.5m }).Result.Quality.Shortfall;
        Assert.Contains("has a weight of 1, below the floor of 3", shortfall, StringComparison.Ordinal);
    }

    [Fact]
    public void TheDefaultFloorDoesNotMakeRefiningRaiseACut()
    {
        var plain = Shapes.Clique(30);
        int[] start = [.. Enumerable.Range(0, 30).Select(vertex => vertex == 0 ? 2 : vertex % 2)];

        int[] blocks = Harness.Partition(plain, new PartitionOptions(3) { Epsilon = 0.5m }, start: start).Blocks;

        Assert.InRange(plain.Cut(blocks), 0, plain.Cut(start));
    }

    [Fact]
    public void IsolatedVerticesLowerEvenAFloorThatEqualsTheLimit()
    {
        var options = new Limits(4) { MinEpsilon = 0 };
        var constraint = Constraint.Of("weight", 400, 4, epsilon: 0, null, FloorRule.Of(options, 0));
        Assert.Equal(70, constraint.WithFiller(30).Floor(0));
    }

    [Fact]
    public void HungerIsPassedOnThroughBlocksThatCanSpareNothing()
    {
        var path = Shapes.Path(40);
        using var run = Harness.NewRun();
        var partition = Starts.PartitionOf(run, path, 4, vertex => Math.Min((vertex + 3) / 10, 3), limit: 13);
        partition.Limits.Set([[.. Enumerable.Repeat(new Bounds(10, 13), 4)]]);
        using var raters = TeraPart.Graphs.Rater.ByBlock(run, partition.Graph, partition.Blocks, 4);

        new Feeder(run, partition, raters).Run(mostPasses: 12, Allowance.Unlimited);

        Assert.Equal([10, 10, 10, 10], partition.Loads.Weights());
        Assert.Equal(3, path.CutOf(partition));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void EachRefinerKeepsToTheFloors(int threads) => Harness.ForSeeds(6, random =>
    {
        // Without floors, all of a tangle would gather in one block.
        var plain = Shapes.Tangled(random, 400);
        foreach (var refiner in Effort.Of(Preset.Strong).Refiners)
        {
            using var run = Harness.NewRun(threads);
            var partition = Starts.PartitionOf(run, plain, 4, vertex => vertex % 4, limit: 400);
            partition.Limits.Set([[.. Enumerable.Repeat(new Bounds(95, 400), 4)]]);

            Starts.Refine(run, partition, refiner);

            Assert.InRange(plain.BlockWeights(partition.Blocks.ToInts(), 4).Min(), 95, 100);
        }
    });

    private static PlainGraph AnyShape(Random random) => random.Next(4) switch
    {
        0 => Shapes.Grid(32, 32),
        1 => Shapes.Star(random.Next(300, 600)),
        2 => Shapes.Connected(random, random.Next(300, 1200)),
        _ => Shapes.Mixed(random, random.Next(300, 1200), random.Pick(1, 50)),
    };
}

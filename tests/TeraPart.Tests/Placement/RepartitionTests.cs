using static TeraPart.Tests.Placement.PlainPlacement;

namespace TeraPart.Tests.Placement;

public class RepartitionTests
{
    [Fact]
    public void AnyChangeGivesAValidPartitionAndTrueFigures() => Harness.ForSeeds(120, random =>
    {
        var plain = random.Next(3) switch
        {
            0 => Shapes.Mixed(random, random.Next(60, 700), random.Pick(1, 9, 1L << 45), random.Pick(1, 1, 5)),
            1 => Shapes.Connected(random, random.Next(60, 500)),
            _ => Shapes.Grid(random.Next(10, 40), 20),
        };
        int[]? machine = random.Next(4) == 0 ? random.Pick<int[]>([2, 3], [3, 1, 2, 2]) : null;
        int k = machine?.Aggregate((product, factor) => product * factor) ?? random.Pick(1, 2, 5, 24);
        int oldK = random.Pick(k, k, 1, k + 2, Math.Max(1, k - 2));
        var (newShare, isScattered) = (random.Pick(0, 0.05, 0.6, 1), random.Next(4) == 0);
        int OldBlockOf(int vertex) => isScattered ? random.Next(oldK) : vertex * oldK / plain.VertexCount;
        int[] before = [.. Enumerable.Range(0, plain.VertexCount).Select(vertex => random.NextDouble() < newShare ? -1 : OldBlockOf(vertex))];
        int[]? pins = random.Next(5) == 0 ? [.. before.Select(_ => random.Next(60) == 0 ? random.Next(k) : -1)] : null;
        var options = new PartitionOptions(k)
        {
            From = before,
            Fixed = pins,
            Machine = machine,
            MoveCost = random.Pick<double?>(null, null, 0, 0.2, 1e30),
            MaxMoved = random.Pick<decimal?>(null, null, 0, 0.1m, 1),
            Preset = random.Pick(Enum.GetValues<Preset>()),
            EdgeEpsilon = random.Pick<decimal?>(null, null, null, 0.2m),
            MinEpsilon = random.Pick<decimal?>(null, null, 0.1m),
            Contiguous = pins == null && random.Next(6) == 0,
            Deterministic = random.Next(4) == 0,
            Seed = random.Next(),
        };

        var (blocks, result) = Harness.Partition(plain, options, random.Pick(1, 2, 16), random.Next(4) > 0, residentBytes: random.Pick(long.MaxValue, long.MaxValue, 0));

        var movement = result.Quality.Movement!;
        Assert.Equal((Moved(before, blocks), before.Count(block => block < 0)), (movement.Moved, movement.NewVertices));
        var movers = before.Zip(blocks).Where(vertex => vertex.First >= 0 && vertex.First != vertex.Second).ToList();
        Assert.Equal(movers.CountBy(vertex => vertex.First).Max(block => (int?)block.Value) ?? 0, movement.MostSent.Size);
        Assert.Equal(movers.CountBy(vertex => vertex.Second).Max(block => (int?)block.Value) ?? 0, movement.MostReceived.Size);
        Assert.All((pins ?? []).Zip(blocks), vertex => Assert.True(vertex.First == -1 || vertex.First == vertex.Second));
        Assert.False(result.Quality.IsFeasible && movement.Moved > options.MaxMoved * plain.VertexCount);
        if (!plain.HasVertexWeights && options is { EdgeEpsilon: null, Contiguous: false, Fixed: null })
            plain.AssertValid(blocks, k);
    });

    [Fact]
    public void ALimitThatCanBeMetIsMet() => Harness.ForSeeds(60, random =>
    {
        var plain = random.Next(2) == 0 ? Shapes.Mixed(random, random.Next(200, 900)) : Shapes.Grid(random.Next(10, 40), 25);
        int n = plain.VertexCount, k = random.Pick(2, 6, 16), oldK = random.Pick(k, k + 1, k - 1);
        double skew = random.Pick(1, 1.2, 2);
        int[] before = [.. Enumerable.Range(0, n).Select(vertex => (int)(oldK * Math.Pow((double)vertex / n, skew)))];
        long[] weights = plain.BlockWeights(before, Math.Max(k, oldK));
        long overload = weights.Select((weight, block) => Math.Max(0, weight - (block < k ? plain.Limit(k) : 0))).Sum();
        long deficit = weights.Take(k).Sum(weight => Math.Max(0, (n / k + 1) / 2 + 1 - weight));
        long least = Math.Max(overload, deficit) + random.Pick(0, 3, n / 20);
        var options = new PartitionOptions(k) { From = before, MaxMoved = Math.Min(1, (least + 0.5m) / n), Preset = random.Pick(Enum.GetValues<Preset>()) };

        var (blocks, result) = Harness.Partition(plain, options, random.Pick(1, 2, 16), random.Next(2) == 0);

        Assert.True(result.Quality.IsFeasible, result.Quality.Shortfall);
        Assert.InRange(Moved(before, blocks), 0, least);
    });

    [Fact]
    public void TinyGraphsNearlyAlwaysGetTheLeastCost()
    {
        int optimal = 0;
        Harness.ForSeeds(30, random =>
        {
            var plain = Shapes.Connected(random, 10, 5);
            int[] before = [.. plain.Weights.Select(_ => random.Next(-1, 2))];
            double price = random.Pick(0.25, 1.5, 4);
            double CostOf(int[] blocks) => plain.Cut(blocks) + price * Moved(before, blocks);
            double least = AllPartitions(10, 2).Where(blocks => plain.BlockWeights(blocks, 2).Max() <= 6).Min(CostOf);

            int[] found = Harness.Partition(plain, new PartitionOptions(2) { From = before, MoveCost = price, Epsilon = 0.2m }, 1, lowered: false).Blocks;

            Assert.True(CostOf(found) >= least);
            optimal += CostOf(found) == least ? 1 : 0;
        });
        Assert.InRange(optimal, 25, 30);
    }

    [Theory]
    [InlineData(Preset.Fast)]
    [InlineData(Preset.Default)]
    [InlineData(Preset.Strong)]
    public void WithoutAChangeLittleMovesThoughTheCutIsPoor(Preset preset)
    {
        foreach (var plain in new[] { Shapes.Grid(70, 60), Shapes.Mixed(new Random(1), 4200) })
        {
            int[] before = [.. Enumerable.Range(0, 4200).Select(vertex => vertex / 35 % 8)];
            int[] blocks = Harness.Partition(plain, new PartitionOptions(8) { From = before, Preset = preset }, 16).Blocks;
            Assert.InRange(Moved(before, blocks), 0, 41);
            Assert.InRange(plain.Cut(blocks), 0, plain.Cut(before));
        }
    }

    [Fact]
    public void TheHigherThePriceTheLessMoves()
    {
        var grid = Shapes.Grid(80, 80);
        int[] stripes = [.. Enumerable.Range(0, 6400).Select(vertex => vertex / 400)];
        int[] With(double price) => Harness.Partition(grid, new PartitionOptions(16) { From = stripes, MoveCost = price }, 1, lowered: false).Blocks;

        // Tiles cut 480 edges in place of 1200, and move three quarters of the vertices.
        Assert.InRange(grid.Cut(With(0.01)), 480, 600);
        Assert.Equal(stripes, With(1));
    }

    [Fact]
    public void AFreshPartitionTakesTheOldNumbers()
    {
        var grid = Shapes.Grid(60, 60);
        var random = new Random(1);
        int[] numbers = [2, 0, 3, 1];
        int[] before = [.. Tiles(60, 2).Select(tile => random.Next(5) < 3 ? numbers[tile] : random.Next(4))];

        int[] blocks = Harness.Partition(grid, new PartitionOptions(4) { From = before, MoveCost = 0.05 }, 1, lowered: false).Blocks;

        Assert.InRange(grid.Cut(blocks), 0, 150);
        Assert.InRange(Moved(before, blocks), 0, 0.45 * 3600);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void FromSixteenBlocksToTwentyMovesLittleMoreThanAFifth(int threads)
    {
        var cube = Cube(24);
        int[] before = Harness.Partition(cube, new PartitionOptions(16), 1, lowered: false).Blocks;

        int[] blocks = Harness.Partition(cube, new PartitionOptions(20) { From = before }, threads, lowered: false).Blocks;

        cube.AssertValid(blocks, 20);
        Assert.InRange(Moved(before, blocks), 0.17 * cube.VertexCount, 0.24 * cube.VertexCount);
    }

    [Fact]
    public void AfterAMildChangeTheBlocksOfAMeshStayInOnePiece() => Harness.ForSeeds(8, random =>
    {
        var grid = Shapes.Grid(96, 96);
        int[] before = Tiles(96, 4);
        var (x, y) = (random.Next(80), random.Next(80));
        for (int cell = 0; cell < 16 * 16; cell++)
            grid.Weights[(y + cell / 16) * 96 + x + cell % 16] = 2;
        var options = new PartitionOptions(16) { From = before, Preset = random.Pick(Preset.Default, Preset.Strong) };

        int[] blocks = Harness.Partition(grid, options, random.Pick(1, 2, 16), lowered: false).Blocks;

        grid.AssertValid(blocks, 16);
        Assert.Equal(16, grid.Pieces(blocks));
        Assert.InRange(Moved(before, blocks), 1, 0.1 * grid.VertexCount);
    });

    [Fact]
    public void ConnectedBlocksKeepTheirComponents()
    {
        var plain = new PlainGraph(800);
        foreach (var (from, to, _) in Shapes.Grid(20, 20).Edges)
            plain.Connect(from, to).Connect(400 + from, 400 + to);
        int[] numbers = [3, 0, 1, 2];
        int[] before = [.. Enumerable.Range(0, 800).Select(vertex => numbers[vertex / 200])];
        before[0] = 2;

        var (blocks, result) = Harness.Partition(plain, new PartitionOptions(4) { From = before, Contiguous = true }, 2, lowered: false);

        Assert.True(result.Quality.IsFeasible);
        Assert.InRange(Moved(before, blocks), 1, 8);
    }

    [Fact]
    public void ARepeatableRunIsTheSameOnAnyTeam() => Harness.ForSeeds(8, random =>
    {
        var plain = random.Next(2) == 0 ? Shapes.Grid(40, 30) : Shapes.Mixed(random, 1200);
        int[]? before = random.Next(3) == 0 ? null : [.. Enumerable.Range(0, 1200).Select(vertex => vertex % 17 == 0 ? -1 : vertex * vertex / 160_000)];
        int[]? machine = before == null || random.Next(2) == 0 ? [3, 4] : null;
        var options = new PartitionOptions(12) { From = before, Machine = machine, Deterministic = true };
        Assert.Equal(Harness.Partition(plain, options, 1).Blocks, Harness.Partition(plain, options, 16).Blocks);
    });

    [Fact]
    public void ASearchKeepsToTheLimitOnMoves()
    {
        var grid = Shapes.Grid(40, 40);
        int[] stripes = [.. Enumerable.Range(0, 1600).Select(vertex => vertex / 200)];
        var options = new PartitionOptions(8) { From = stripes, MaxMoved = 0.2m, TimeLimit = TimeSpan.FromSeconds(1) };
        int[] blocks = Harness.Partition(grid, options, 2, lowered: false).Blocks;
        grid.AssertValid(blocks, 8);
        Assert.InRange(Moved(stripes, blocks), 0, 320);
    }
}

namespace TeraPart.Tests.Results;

public class PinTests
{
    [Fact]
    public void PinnedVerticesStayPutWhateverTheOptions() => Harness.ForSeeds(70, random =>
    {
        var plain = random.Next(2) == 0
            ? Shapes.Mixed(random, random.Next(100, 900), random.Pick(1, 9), random.Pick(1, 1, 5))
            : Shapes.Grid(random.Next(10, 40), 20);
        int k = random.Pick(2, 5, 24);
        int pinnedBlocks = random.Pick(1, k / 2, k);
        double chance = random.Pick(0.002, 0.02, 0.3) * pinnedBlocks / k;
        int[] pins = [.. plain.Weights.Select(_ => random.NextDouble() < chance ? random.Next(pinnedBlocks) : -1)];
        var options = new PartitionOptions(k)
        {
            Fixed = pins,
            Preset = random.Pick(Enum.GetValues<Preset>()),
            Objective = random.Pick(Objective.Cut, Objective.Cut, Objective.Volume, Objective.MaxCut),
            EdgeEpsilon = random.Pick<decimal?>(null, null, 0.2m),
            MinEpsilon = random.Pick<decimal?>(null, 0.1m),
            Deterministic = random.Next(4) == 0,
            Seed = random.Next(),
        };
        int[]? start = random.Next(5) == 0 ? [.. pins.Select(_ => random.Next(k))] : null;
        long residentBytes = options.Objective == Objective.Volume ? long.MaxValue : random.Pick(long.MaxValue, 0);

        var (blocks, result) = Harness.Partition(
            plain, options, random.Pick(1, 2, 16), random.Next(4) > 0, start, residentBytes);

        Assert.All(pins.Zip(blocks), vertex => Assert.True(vertex.First == -1 || vertex.First == vertex.Second));
        bool isEasy = !plain.HasVertexWeights && options.EdgeEpsilon == null;
        if (isEasy && pins.Where(pin => pin >= 0).CountBy(pin => pin).All(block => block.Value <= plain.VertexCount / k))
        {
            Assert.True(result.Quality.IsFeasible, result.Quality.Shortfall);
            plain.AssertValid(blocks, k);
        }
    });

    [Fact]
    public void AFewPinsBringBackTheTilesThatTheyCameFrom() => Harness.ForSeeds(4, random =>
    {
        var grid = Shapes.Grid(120, 120);
        int[] numbers = [.. Enumerable.Range(0, 16).OrderBy(_ => random.Next())];
        int[] tiles = [.. Enumerable.Range(0, grid.VertexCount).Select(vertex => numbers[vertex / 3600 * 4 + vertex % 120 / 30])];
        int[] pins = [.. tiles.Select(tile => random.Next(100) == 0 ? tile : -1)];

        int[] blocks = Harness.Partition(grid, new PartitionOptions(16) { Fixed = pins }, 1, lowered: false).Blocks;

        Assert.InRange(grid.Cut(blocks), 0, 1.1 * grid.Cut(tiles));
    });

    [Fact]
    public void TwoPinsCostNextToNothing()
    {
        var grid = Shapes.Grid(80, 80);
        int[] pins = [3, .. Enumerable.Repeat(-1, grid.VertexCount - 2), 4];
        long free = grid.Cut(Harness.Partition(grid, new PartitionOptions(16), 1, lowered: false).Blocks);

        int[] blocks = Harness.Partition(grid, new PartitionOptions(16) { Fixed = pins }, 1, lowered: false).Blocks;

        Assert.Equal((3, 4), (blocks[0], blocks[^1]));
        Assert.InRange(grid.Cut(blocks), 0, 1.08 * free);
    }

    [Fact]
    public void TinyGraphsGetTheBestCutThatThePinsAllow()
    {
        int optimal = 0;
        Harness.ForSeeds(40, random =>
        {
            var plain = Shapes.Connected(random, 12, 9);
            int[] pins = [0, 1, .. Enumerable.Repeat(-1, 9), random.Next(2)];
            long best = Enumerable.Range(0, 1 << 12)
                .Select(set => Enumerable.Range(0, 12).Select(vertex => set >> vertex & 1).ToArray())
                .Where(sides => sides.Sum() is >= 5 and <= 7 && pins.Zip(sides).All(pin => pin.First == -1 || pin.First == pin.Second))
                .Min(plain.Cut);

            long cut = plain.Cut(Harness.Partition(plain, new PartitionOptions(2) { Fixed = pins, Epsilon = 0.2m }, 1).Blocks);

            Assert.InRange(cut, best, long.MaxValue);
            optimal += cut == best ? 1 : 0;
        });
        Assert.InRange(optimal, 32, 40);
    }

    [Theory]
    [InlineData("1 1 1 1 -1 -1", "fixed to block 1 have a weight of 4, above the limit of 2")]
    [InlineData("0 0 0 2 2 2", "fixed to block 0 have a weight of 3")]
    public void PinsThatCannotMeetTheLimitsNameTheBlock(string pins, string message)
    {
        var options = new PartitionOptions(3) { Fixed = [.. pins.Split(' ').Select(int.Parse)] };
        Assert.Contains(message, Harness.Partition(Shapes.Path(6), options).Result.Quality.Shortfall, StringComparison.Ordinal);
    }

    [Fact]
    public void PinsThatLeaveABlockEmptyNameIt()
    {
        var options = new PartitionOptions(3) { Fixed = [0, 0, 2, 2], Epsilon = 0.5m };
        string? shortfall = Harness.Partition(Shapes.Path(4), options).Result.Quality.Shortfall;
        Assert.Contains("1 block without a vertex, such as block 1", shortfall, StringComparison.Ordinal);
    }
}

namespace TeraPart.Tests.Results;

public class ExchangeTests
{
    [Theory]
    [InlineData(2, 2, 100, "0.01")]
    [InlineData(2, 4, 10, "0.01")]
    [InlineData(2, 4, 500, "0.03")]
    [InlineData(4, 4, 100, "0.01")]
    public void TightBlocksComeNearAPlantedSolution(int width, int height, int spread, string epsilon)
    {
        var (grid, tiles) = Planted(new Random(spread), 24, width, height, spread);
        var options = new PartitionOptions(tiles.Max() + 1) { Epsilon = decimal.Parse(epsilon, provider: null) };

        int[] blocks = Harness.Partition(grid, options, threads: 1, lowered: false).Blocks;

        grid.AssertValid(blocks, options.Blocks, options.Epsilon);
        Assert.InRange(grid.Cut(blocks), 0, 1.1 * grid.Cut(tiles));
    }

    [Fact]
    public void ExchangesKeepBlocksConnectedAndDoNotDependOnTheThreads() => Harness.ForSeeds(3, random =>
    {
        var (grid, tiles) = Planted(random, 40, 2, 4, 100);
        var options = new PartitionOptions(tiles.Max() + 1) { Contiguous = true, Deterministic = true, Seed = random.Next() };

        int[] blocks = Harness.Partition(grid, options, threads: 1).Blocks;

        Assert.Equal(options.Blocks, grid.Pieces(blocks));
        Assert.Equal(blocks, Harness.Partition(grid, options, threads: 16).Blocks);
    });

    [Fact]
    public void EdgesThatWeighNothingStillConnect() => Harness.ForSeeds(5, random =>
    {
        var (grid, tiles) = Planted(random, 24, 4, 4, 100);
        foreach (var (from, to, _) in grid.Edges.Where(_ => random.Next(4) == 0).ToList())
            grid.Connect(from, to, weight: 0);
        var options = new PartitionOptions(tiles.Max() + 1) { Contiguous = true, Seed = random.Next() };

        Assert.Equal(options.Blocks, grid.Pieces(Harness.Partition(grid, options, threads: 1).Blocks));
    });

    /// <summary>A square grid whose tiles all weigh the same. A vertex weighs 1000, give or take the spread.</summary>
    private static (PlainGraph Grid, int[] Tiles) Planted(Random random, int side, int width, int height, int spread)
    {
        var grid = Shapes.Grid(side, side);
        int TileOf(int vertex) => vertex / side / height * (side / width) + vertex % side / width;
        foreach (var tile in Enumerable.Range(0, side * side).GroupBy(TileOf))
        {
            foreach (int[] pair in tile.OrderBy(_ => random.Next()).Chunk(2))
            {
                int difference = random.Next(spread + 1);
                (grid.Weights[pair[0]], grid.Weights[pair[1]]) = (1000 + difference, 1000 - difference);
            }
        }
        return (grid, [.. Enumerable.Range(0, side * side).Select(TileOf)]);
    }
}

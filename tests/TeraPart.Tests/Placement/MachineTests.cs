using TeraPart.Partitions;
using TeraPart.Requests;
using static TeraPart.Tests.Placement.PlainPlacement;

namespace TeraPart.Tests.Placement;

public class MachineTests
{
    [Fact]
    public void EachDoublingKeepsTheGroupsOfAMachineWhole() => Harness.ForSeeds(200, random =>
    {
        int[] factors = [.. Enumerable.Range(0, random.Next(2, 5)).Select(_ => random.Pick(1, 2, 3, 5, 6, 8))];
        var plan = new BlockPlan(Machine.Of(factors, distances: null)!);
        for (int depth = 0; depth <= plan.Depth; depth++)
        {
            var owed = plan.Owed(depth);
            Assert.Equal((plan.CountAt(depth), depth), (owed.Length, plan.DepthFor(owed.Length)));
            Assert.Equal(Enumerable.Range(0, plan.Blocks), owed.SelectMany(range => Enumerable.Range(range.First, range.Count)));
        }
        uint[] paths = plan.PathsAt(plan.Depth);
        var (first, second) = (random.Next(plan.Blocks), random.Next(plan.Blocks));
        if (first != second)
            Assert.Equal(LevelOf(first, second, factors), plan.LevelOf((int)uint.LeadingZeroCount(paths[first] ^ paths[second])));
    });

    [Fact]
    public void ThePolishersLossesAreThoseOfNearEdges()
    {
        using var run = Harness.NewRun();
        using var graph = Shapes.Grid(8, 8).Compress(run);
        var request = GraphPartitioner.RequestOf(new GraphSource(Source.OfArrays(_ => graph)), new PartitionOptions(4) { Machine = [2, 2], Distances = [1000, 1] });
        using var problem = Problem.Of(run, graph, request.Limits);
        var partition = problem.Start(run, run.ToNative(Tiles(8, 2)));
        using var raters = partition.NewRaters(run);
        const uint OnTheBorder = 11;
        raters[0].Rate(OnTheBorder);

        Assert.Equal(2 * partition.Tariff!.Nearest, new MoveObjective(partition).LossScale(OnTheBorder, raters[0].Map));
    }

    [Fact]
    public void AnyMachineGetsAValidPartitionAndTrueFigures() => Harness.ForSeeds(80, random =>
    {
        var plain = random.Next(2) == 0
            ? Shapes.Mixed(random, random.Next(130, 900), random.Pick(1, 9, 1L << 45), random.Pick(1, 1, 5))
            : Shapes.Grid(random.Next(10, 40), 20);
        int[] machine = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => random.Pick(1, 2, 3, 5))];
        double[] distances = [.. machine.Select((_, level) => level == 0 ? 2 : random.Pick(0, 0.5, 1, 7, 1e9)).OrderDescending()];
        int k = machine.Aggregate((product, factor) => product * factor);
        int[]? pins = random.Next(5) == 0 ? [.. plain.Weights.Select(_ => random.Next(80) == 0 ? random.Next(k) : -1)] : null;
        var options = new PartitionOptions(k)
        {
            Machine = machine,
            Distances = distances,
            Fixed = pins,
            Shares = random.Next(6) == 0 ? [.. Enumerable.Range(0, k).Select(block => 1.0 + block % 2)] : null,
            Preset = random.Pick(Enum.GetValues<Preset>()),
            EdgeEpsilon = random.Pick<decimal?>(null, null, null, 0.2m),
            MinEpsilon = random.Pick<decimal?>(null, null, 0.1m),
            Contiguous = pins == null && random.Next(6) == 0,
            Deterministic = random.Next(4) == 0,
            Seed = random.Next(),
        };
        int[]? start = random.Next(6) == 0 ? [.. plain.Weights.Select(_ => random.Next(k))] : null;

        var (blocks, result) = Harness.Partition(plain, options, random.Pick(1, 2, 16), random.Next(4) > 0, start, random.Pick(long.MaxValue, long.MaxValue, 0));

        Assert.Equal(plain.LevelCuts(blocks, machine), result.Quality.LevelCuts!.ByLevel);
        Assert.Equal(plain.Cost(blocks, machine, distances), result.Quality.LevelCuts.Cost);
        Assert.All((pins ?? []).Zip(blocks), vertex => Assert.True(vertex.First == -1 || vertex.First == vertex.Second));
        if (!plain.HasVertexWeights && options is { EdgeEpsilon: null, Contiguous: false, Fixed: null, Shares: null })
            plain.AssertValid(blocks, k);
    });

    [Theory]
    [InlineData(Preset.Fast, 1.3)]
    [InlineData(Preset.Default, 1.12)]
    [InlineData(Preset.Strong, 1.1)]
    public void TheNodesOfAGridAreNearlyItsQuarters(Preset preset, double mostLoss)
    {
        var grid = Shapes.Grid(120, 120);
        int[] blocks = Harness.Partition(grid, new PartitionOptions(36) { Machine = [4, 9], Preset = preset }, 1, lowered: false).Blocks;
        Assert.InRange(grid.LevelCuts(blocks, [4, 9])[0], 0, mostLoss * 240);
    }

    [Fact]
    public void HeavyEdgesStayWithinANode()
    {
        var plain = new PlainGraph(4).Connect(0, 1, 5).Connect(2, 3, 5).Connect(0, 2, 1).Connect(1, 3, 1);
        var options = new PartitionOptions(4) { Machine = [2, 2], Epsilon = 0 };
        int[] blocks = Harness.Partition(plain, options, 1, lowered: false).Blocks;
        Assert.Equal(AllPartitions(4, 4).Where(each => each.Distinct().Count() == 4).Min(each => plain.Cost(each, [2, 2], [10, 1])), plain.Cost(blocks, [2, 2], [10, 1]));
    }
}

namespace TeraPart.Tests.Multilevel;

public class ConstraintTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AMarkedCornerIsSharedOut(bool isPulp) => Harness.ForSeeds(8, random =>
    {
        var grid = Shapes.Grid(40, 40);
        grid.FurtherWeights.Add([.. Enumerable.Range(0, 1600).Select(vertex => vertex % 40 < 10 && vertex < 400 ? 1L : 0)]);
        var options = new PartitionOptions(4) { Seed = random.Next(), Algorithm = isPulp ? Algorithm.Pulp : Algorithm.Multilevel, Preset = random.Pick(Enum.GetValues<Preset>()) };
        int[] blocks = Harness.Partition(grid, options, random.Pick(1, 2, 16), lowered: random.Next(2) == 0).Blocks;
        Assert.All(Enumerable.Range(0, 1600).GroupBy(vertex => blocks[vertex]), block =>
        {
            Assert.InRange(block.Count(), 1, 412);
            Assert.Equal(25, block.Sum(vertex => grid.FurtherWeights[0][vertex]));
        });
        Assert.InRange(grid.Cut(blocks), 80, isPulp ? 600 : 220);
    });

    [Fact]
    public void AnyMixOfOptionsIsJudgedTrulyAndMostlyMet()
    {
        int met = 0;
        Harness.ForSeeds(200, random =>
        {
            int n = random.Next(2, random.Pick(12, 500, 900));
            var plain = random.Next(3) == 0 ? Shapes.Mixed(random, n, random.Pick(1, 1L << 40), random.Pick(1, 9)) : Shapes.Connected(random, n, random.Pick(1, 9));
            for (int further = random.Pick(0, 0, 1, 3), most = random.Pick(0, 1, 5); further > 0; further--)
                plain.FurtherWeights.Add([.. Enumerable.Range(0, n).Select(_ => (long)random.Next(most + 1))]);
            var options = new PartitionOptions(1 + random.Next(Math.Min(n, random.Pick(4, 4, 12, 60))))
            {
                Epsilon = random.Pick(0.03m, 0.2m),
                EdgeEpsilon = random.Pick<decimal?>(null, 0.1m),
                Contiguous = random.Next(3) == 0,
                Objective = random.Pick(Enum.GetValues<Objective>()),
                Algorithm = random.Pick(Algorithm.Multilevel, Algorithm.Multilevel, Algorithm.Pulp),
                Preset = random.Pick(Enum.GetValues<Preset>()),
                Seed = random.Next(),
            };
            var (blocks, result) = Harness.Partition(plain, options, random.Pick(1, 2, 16), lowered: random.Next(3) > 0);

            Assert.Equal(options.Blocks, blocks.Distinct().Count());
            bool isFeasible = plain.FurtherWeights.Append(plain.Weights).All(weights => PlainGraph.IsBalanced(weights, blocks, options.Blocks, options.Epsilon))
                && (options.EdgeEpsilon is not { } edgeEpsilon || PlainGraph.IsBalanced(plain.Arcs.Select(arcs => (long)arcs.Count), blocks, options.Blocks, edgeEpsilon))
                && (!options.Contiguous || plain.Pieces(blocks) == options.Blocks);
            Assert.Equal(isFeasible, result.Quality.IsFeasible);
            if (result.Quality.Communication is { } communication)
                Assert.Equal((plain.Volume(blocks), plain.MaxBlockCut(blocks)), (communication.Volume, communication.MaxBlockCut));
            met += isFeasible ? 1 : 0;
        });
        // The rest have isolated vertices that cannot be connected, or too few vertices for their limits.
        Assert.InRange(met, 140, 199);
    }

    [Fact]
    public void UnequalSharesAreAlwaysMetWithUnitWeights() => Harness.ForSeeds(60, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(60, 900));
        int[] parts = [.. Enumerable.Range(0, random.Next(2, 14)).Select(_ => random.Next(1, random.Pick(3, 50)))];
        var options = new PartitionOptions(parts.Length)
        {
            Shares = [.. parts.Select(part => (double)part)],
            Preset = random.Pick(Enum.GetValues<Preset>()),
            Algorithm = random.Pick(Enum.GetValues<Algorithm>()),
        };
        long[] weights = plain.BlockWeights(Harness.Partition(plain, options, random.Pick(1, 2, 16)).Blocks, parts.Length);
        Assert.All(parts.Index(), part => Assert.InRange(weights[part.Index], 1, (part.Item * plain.VertexCount + parts.Sum() - 1) / parts.Sum() * 103 / 100));
    });

    [Fact]
    public void ConnectedGraphsGetConnectedBlocks() => Harness.ForSeeds(40, random =>
    {
        var plain = random.Next(2) == 0 ? Shapes.Grid(random.Next(20, 50), random.Next(8, 30)) : Shapes.Connected(random, random.Next(400, 1200), random.Pick(1, 9));
        var options = new PartitionOptions(random.Next(2, 12)) { Contiguous = true, Preset = random.Pick(Enum.GetValues<Preset>()), Seed = random.Next() };
        int[] blocks = Harness.Partition(plain, options, random.Pick(1, 2, 16), lowered: random.Next(2) == 0).Blocks;
        plain.AssertValid(blocks, options.Blocks);
        Assert.Equal(options.Blocks, plain.Pieces(blocks));
    });

    [Fact]
    public void DeterministicRunsDoNotDependOnTheThreads() => Harness.ForSeeds(40, random =>
    {
        var plain = random.Next(2) == 0 ? Shapes.Mixed(random, random.Next(100, 2500), random.Pick(1, 9), random.Pick(1, 1, 30)) : Shapes.Connected(random, 1200);
        var options = new PartitionOptions(random.Pick(2, 7, 50))
        {
            Deterministic = true,
            Preset = random.Pick(Enum.GetValues<Preset>()),
            EdgeEpsilon = random.Pick<decimal?>(null, null, 0.1m),
            Contiguous = random.Next(5) == 0,
            Objective = random.Pick(Objective.Cut, Objective.Cut, Objective.Volume, Objective.MaxCut),
            Seed = random.Next(),
        };
        int[] alone = Harness.Partition(plain, options, 1).Blocks;
        Assert.All([2, 16], threads => Assert.Equal(alone, Harness.Partition(plain, options, threads).Blocks));
    });

    [Fact]
    public void RefiningRepairsAnyPartitionAndNeverSpoilsAFeasibleOne() => Harness.ForSeeds(50, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(30, 800), random.Pick(1, 9));
        var options = new PartitionOptions(random.Next(2, 20)) { Preset = random.Pick(Enum.GetValues<Preset>()) };
        int[] crowded = [.. plain.Weights.Select(_ => random.Next(1 + options.Blocks / 2))];
        int[] repaired = Harness.Partition(plain, options, random.Pick(1, 16), start: crowded).Blocks;
        plain.AssertValid(repaired, options.Blocks);

        int[] again = Harness.Partition(plain, options with { Preset = Preset.Fast, Seed = 1 }, random.Pick(1, 16), start: repaired).Blocks;
        plain.AssertValid(again, options.Blocks);
        Assert.InRange(plain.Cut(again), 0, plain.Cut(repaired));
    });

    [Fact]
    public void EachObjectiveLowersItsOwnFigure()
    {
        var (volumes, worstCuts) = (new long[3], new long[3]);
        Harness.ForSeeds(5, random =>
        {
            var plain = Shapes.Mixed(random, 1500);
            foreach (var objective in Enum.GetValues<Objective>())
            {
                int[] blocks = Harness.Partition(plain, new PartitionOptions(12) { Objective = objective }, 1, lowered: false).Blocks;
                volumes[(int)objective] += plain.Volume(blocks);
                worstCuts[(int)objective] += plain.MaxBlockCut(blocks);
            }
        });
        Assert.InRange(volumes[(int)Objective.Volume], 1, 0.97 * volumes[(int)Objective.Cut]);
        Assert.InRange(worstCuts[(int)Objective.MaxCut], 1, 0.9 * worstCuts[(int)Objective.Cut]);
    }
}

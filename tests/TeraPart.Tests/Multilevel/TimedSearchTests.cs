using TeraPart.Evolution;
using TeraPart.Multilevel;
using TeraPart.Partitions;

namespace TeraPart.Tests.Multilevel;

/// <summary>How far a search gets depends on the machine, so these check only what holds however far that is.</summary>
public class TimedSearchTests
{
    private static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(120);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(16)]
    public void ASearchKeepsTheLimitsAndFreesAllThatItMade(int threads) => Harness.ForSeeds(25, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(2, random.Pick(12, 400)), random.Pick(1, 9, 1L << 40));
        var options = new PartitionOptions(random.Next(1, Math.Min(12, plain.VertexCount) + 1))
        {
            Epsilon = random.Pick(0, 0.03m),
            Objective = random.Pick(Objective.Cut, Objective.Cut, Objective.Volume, Objective.MaxCut),
            Preset = Preset.Fast,
            TimeLimit = Brief,
        };
        var (blocks, _) = Harness.Partition(plain, options, threads, residentBytes: random.Pick(0, long.MaxValue, long.MaxValue));
        plain.AssertValid(blocks, options.Blocks, options.Epsilon);
    });

    [Fact]
    public void ASearchNeverEndsWorseThanItsFirstResult() => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.Connected(random, random.Next(40, 300), random.Pick(1, 9));
        var options = new PartitionOptions(random.Next(2, 7))
        {
            Contiguous = random.Next(3) == 0,
            MinEpsilon = random.Pick<decimal?>(null, 0.1m),
            EdgeEpsilon = random.Pick<decimal?>(null, 0.2m),
            Objective = random.Pick(Objective.Cut, Objective.Volume),
            Preset = Preset.Fast,
        };
        var (first, plainResult) = Harness.Partition(plain, options, threads: 1);
        var (found, result) = Harness.Partition(plain, options with { TimeLimit = Brief }, threads: 1);
        if (!plainResult.Quality.IsFeasible)
            return;
        Assert.True(result.Quality.IsFeasible);
        Func<int[], long> cost = options.Objective == Objective.Cut ? plain.Cut : plain.Volume;
        Assert.InRange(cost(found), 0, cost(first));
        Assert.True(!options.Contiguous || plain.Pieces(found) == options.Blocks);
    });

    [Fact]
    public void EveryKindOfStepKeepsPinsAndLimits() => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(60, 400), random.Pick(1, 9));
        var options = new PartitionOptions(random.Next(3, 8));
        int[] pins = [.. Enumerable.Range(0, plain.VertexCount).Select(vertex => vertex < 6 ? vertex % options.Blocks : -1)];
        using var run = Harness.NewRun(random.Pick(1, 16));
        using var graph = plain.Compress(run);
        using var problem = Problem.Of(run, graph, new Limits(options.Blocks)) with { Pins = random.Next(2) == 0 ? null : run.ToNative(pins) };
        var variation = new Variation(run, problem, Preset.Default, (own, part, seed) => new Cycles(own, part, Effort.Of(Preset.Fast), seed).Partition(null), 1);

        var (first, second) = (variation.Fresh(), variation.Fresh());
        int[] before = first.ToInts();
        int[] combined = variation.Combined(first, second).ToInts();
        var redone = variation.MayRedoPart ? variation.PartlyRedone(first) : second;
        foreach (int[] blocks in (int[][])[combined, redone.ToInts(), variation.Relaxed(first).ToInts(), variation.Annealed(first).ToInts()])
        {
            plain.AssertValid(blocks, options.Blocks);
            Assert.True(problem.Pins == null || blocks.Take(6).SequenceEqual(pins.Take(6)));
        }
        Assert.Equal(before, first.ToInts());
    });

    [Fact]
    public void ASketchEstimatesHowManyEdgesOnlyOneOfTwoPartitionsCuts() => Harness.ForSeeds(20, random =>
    {
        var plain = Shapes.Connected(random, 2000);
        int[] one = [.. Enumerable.Range(0, 2000).Select(_ => random.Next(4))];
        int[] other = [.. one.Select(block => random.Next(10) == 0 ? random.Next(4) : block)];
        using var run = Harness.NewRun(random.Pick(1, 16));
        using var graph = plain.Compress(run);
        CutSketch SketchOf(IEnumerable<int> blocks) => new(run, graph, run.ToNative([.. blocks]));

        int differing = plain.Edges.Count(edge => one[edge.From] == one[edge.To] != (other[edge.From] == other[edge.To]));
        Assert.InRange(SketchOf(one).DistanceTo(SketchOf(other)), 0.65 * differing, 1.35 * differing);
        Assert.Equal(0, SketchOf(one).DistanceTo(SketchOf(one.Select(block => 3 - block))));
    });

    [Fact]
    public void CopiesOfAGoodPartitionDoNotCrowdOutOthers()
    {
        var options = new Limits(2) { Epsilon = 0.5m };
        using var run = Harness.NewRun();
        using var graph = Shapes.Grid(40, 30).Compress(run);
        using var problem = Problem.Of(run, graph, options);
        Individual Cut(Func<int, bool> isLeft) =>
            new(run, run.Memory, problem, run.ToNative([.. Enumerable.Range(0, 1200).Select(vertex => isLeft(vertex) ? 0 : 1)]));

        List<long> announced = [];
        using var population = new Population(Cut(vertex => vertex < 600));
        for (int copy = 0; copy < 3; copy++)
            population.Offer(Cut(vertex => vertex % 40 < 20), capacity: 5, best => announced.Add(best.Quality.Cut));
        Assert.Equal(2, population.Count);
        population.Offer(Cut(vertex => vertex % 2 == 0), capacity: 2, best => announced.Add(best.Quality.Cut));
        Assert.Equal(2, population.Count);
        Assert.Equal([30, 30, 30], announced);
    }

    [Fact]
    public void ACallerHearsOfTheBestCutAndCanCancel()
    {
        var grid = Shapes.Grid(30, 30);
        var edges = grid.Edges.Aggregate(new EdgeList(), (list, edge) => list.Add(edge.From, edge.To));
        var options = new PartitionOptions(4) { TimeLimit = TimeSpan.FromHours(1) };
        using var cancellation = new CancellationTokenSource();
        List<long> cuts = [];
        var listener = new Listener(step =>
        {
            if (step.BestCut is { } cut)
                cuts.Add(cut);
            if (cuts.Count == 5)
                cancellation.Cancel();
        });
        Assert.ThrowsAny<OperationCanceledException>(() => GraphPartitioner.Partition(edges, options, new RunSettings { Threads = 2 }, listener, cancellation.Token));
        Assert.Equal(cuts.OrderDescending(), cuts);
        Assert.InRange(cuts[^1], 50, 90);
        Loaded.AssertRefused("--deterministic", () => GraphPartitioner.Partition(edges, options with { Deterministic = true }));
        Loaded.AssertRefused("above 0", () => GraphPartitioner.Partition(edges, options with { TimeLimit = TimeSpan.Zero }));
    }

    private sealed class Listener(Action<PartitionProgress> hear) : IProgress<PartitionProgress>
    {
        public void Report(PartitionProgress value) => hear(value);
    }
}

using TeraPart.Generators;
using TeraPart.Graphs;

namespace TeraPart.Tests.Generators;

public class GeneratorTests
{
    [Fact]
    public void Rgg2dEqualsTheQuadraticConstruction() => Harness.ForSeeds(25, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        uint n = (uint)random.Next(2, random.Pick(20, 1200));
        using var source = new GeometricGraph(run, n, Math.Min(n - 1, random.Pick(0.5, 8, 64, 256)), (ulong)random.Next(), Share.All);
        Quadratic(n, source.PointOf, (first, second) => double.Hypot(first.X - second.X, first.Y - second.Y) < source.Radius)
            .AssertSame(PlainGraph.From(run, AdjacencyScan.Compress(run, source)));
    });

    [Fact]
    public void RhgEqualsTheQuadraticConstruction() => Harness.ForSeeds(25, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        uint n = (uint)random.Next(2, random.Pick(20, 1500));
        using var source = new HyperbolicGraph(run, n, Math.Min(n - 1, random.Pick(1, 8, 64)), random.Pick(2.1, 3, 7), (ulong)random.Next(), Share.All);
        // The hyperbolic law of cosines, as in the textbooks.
        Quadratic(n, source.PointOf, (first, second) =>
                Math.Cosh(first.Radius) * Math.Cosh(second.Radius) - Math.Sinh(first.Radius) * Math.Sinh(second.Radius) * Math.Cos(first.Angle - second.Angle) < Math.Cosh(source.Threshold))
            .AssertSame(PlainGraph.From(run, AdjacencyScan.Compress(run, source)));
    });

    [Fact]
    public void AShareOfRhgHasTheSameEdgesInLessMemory() => Harness.ForSeeds(6, random =>
    {
        const uint Vertices = 200_000;
        using var run = Harness.NewRun(random.Pick(1, 16));
        var (gamma, seed, share) = (random.Pick(2.6, 3, 7), (ulong)random.Next(), new Share(random.Pick(0, 7, 15), 16));
        using var whole = new HyperbolicGraph(run, Vertices, 8, gamma, seed, Share.All);
        long wholeBytes = run.Memory.LiveBytes;
        using var part = new HyperbolicGraph(run, Vertices, 8, gamma, seed, share);
        Assert.InRange(run.Memory.LiveBytes - wholeBytes, 1, wholeBytes / 2);
        Assert.Equal(RowsOf(run, whole, Vertices, Share.All)[(int)share.BeginOf(Vertices)..(int)share.EndOf(Vertices)], RowsOf(run, part, Vertices, share));
    });

    [Theory]
    [InlineData("rgg2d,n=30000,d=100", 7)]
    [InlineData("rgg2d,n=5,d=2", 8)]
    [InlineData("rhg,n=90000,d=8,gamma=7", 9)]
    [InlineData("rhg,n=20000,d=8,gamma=2.1", 5)]
    [InlineData("rhg,n=5,d=2", 8)]
    [InlineData("grid3d,x=7,y=5,z=9", 11)]
    [InlineData("grid2d,x=50,y=1", 3)]
    public void EveryShareListsWhatTheWholeGraphDoes(string text, int shares)
    {
        using var run = Harness.NewRun(2);
        var spec = new GeneratorSpec(text);
        long[][] RowsIn(Share share)
        {
            using var window = spec.OpenWindow(run, share);
            return RowsOf(run, window, spec.VertexCount, share);
        }
        Assert.Equal(RowsIn(Share.All), Enumerable.Range(0, shares).SelectMany(index => RowsIn(new Share(index, shares))));
    }

    [Theory]
    [InlineData("rgg2d,n=2^33,d=8", 8)]
    [InlineData("rhg,n=2^33,d=8,gamma=5", 8)]
    [InlineData("grid3d,x=200,y=200,z=214749", 6)]
    public void TheSharesOnEitherSideOf2To32AgreeOnTheirEdgesAndDrawLittleElse(string text, double degree)
    {
        const int Shares = 1 << 16;
        using var run = Harness.NewRun(16, lowered: false);
        var spec = new GeneratorSpec(text);
        Dictionary<long, long[]> rows = [];
        foreach (var share in new Share[] { new(Shares / 2 - 1, Shares), new(Shares / 2, Shares) })
        {
            using var window = spec.OpenWindow(run, share);
            foreach (var (index, row) in RowsOf(run, window, spec.VertexCount, share).Index())
                rows[share.BeginOf(spec.VertexCount) + index] = row;
        }
        var known = rows.SelectMany(row => row.Value.Where(rows.ContainsKey).Select(target => (Source: row.Key, Target: target))).ToArray();
        Assert.DoesNotContain(known, arc => !rows[arc.Target].Contains(arc.Source));
        Assert.Contains(known, arc => arc.Source < 1L << 32 && arc.Target >= 1L << 32);
        Assert.InRange(rows.Values.Average(row => row.Length), 0.95 * degree, 1.05 * degree);
        Assert.InRange(run.Memory.PeakBytes, 0, 32 << 20);
    }

    [Theory]
    [InlineData("rmat,n=3e10")]
    [InlineData("ws,n=3e10,p=0.5")]
    public void DrawnEdgesReachIdsBeyond2To32(string text)
    {
        var family = new GeneratorSpec(text).Edges!;
        List<long> targets = [];
        family.Draw(family.PieceCount - 1, (_, target) => targets.Add(target));
        Assert.Equal(Enumerable.Range(0, 6), targets.Select(target => (int)(target / 5_000_000_000)).Distinct().Order());
    }

    [Theory]
    [InlineData(20, 0.3)]
    [InlineData(1000, 0.5)]
    [InlineData(1L << 40, 0.01)]
    public void ABinomialHasItsMeanAndVariance(long trials, double chance)
    {
        var rng = new Rng(1);
        double deviation = Math.Sqrt(trials * chance * (1 - chance));
        double[] scores = [.. Enumerable.Range(0, 4000).Select(_ => (Binomial.Draw(trials, chance, ref rng) - trials * chance) / deviation)];
        Assert.InRange(scores.Average(), -0.06, 0.06);
        Assert.InRange(scores.Average(score => score * score), 0.92, 1.08);
    }

    [Fact]
    public void RhgHasItsDegreeAtEveryGamma() => Harness.ForSeeds(16, random =>
    {
        var (n, degree) = random.Pick((60_000, 12), (20_000, 2), (5000, 100), (500, 400));
        using var run = Harness.NewRun(2, lowered: false);
        using var graph = new GeneratorSpec(FormattableString.Invariant($"rhg,n={n},d={degree},gamma={random.Pick(2.1, 2.2, 2.5, 3, 10)},seed={random.Next()}")).Create(run);
        using var scan = new AdjacencyScan(run, graph);
        Assert.InRange(scan.CountArcs() / (double)n, 0.95 * degree, 1.05 * degree);
    });

    [Theory]
    [InlineData(2.1)]
    [InlineData(10)]
    public void TheRingThatEveryVertexSearchesIsSmall(double gamma) =>
        Assert.InRange(new HyperbolicDisk(300_000, 12, gamma, seed: 1).RingSizes[^1], 0, 32);

    [Fact]
    public void OneProcessNamesTheRanksThatAGraphNeeds()
    {
        using var folder = new TempFolder();
        folder.Run("terapart --generate rgg2d,n=2^34 -k 8").Failed(2, "mpirun -n 16 --bind-to none terapart --generate rgg2d,n=2^34 -k 8 --distributed");
        folder.Run("terapart generate grid2d,n=2^34 g.graph").Failed(2, "mpirun -n 16 --bind-to none terapart -k K --generate grid2d,n=2^34 --distributed");
        // A sparse file, as long as so many vertices need.
        folder.Run("printf '5000000000 1\\n2\\n1\\n' > big.graph && head -c 4000000 /dev/zero | tr '\\0' '\\n' >> big.graph && truncate -s 6G big.graph && terapart big.graph -f metis -k 8")
            .Failed(2, "mpirun -n 5 --bind-to none terapart big.graph -f metis -k 8 --distributed");
    }

    [Fact]
    public void GridsAreGrids()
    {
        Shapes.Grid(70, 3).AssertSame(Generate("grid2d,x=70,y=3"));
        Shapes.Grid(10, 10).AssertSame(Generate("grid2d,n=101"));
        Quadratic(60, id => (X: (int)id % 3, Y: (int)id / 3 % 4, Z: (int)id / 12), (a, b) => Math.Abs(a.X - b.X) + Math.Abs(a.Y - b.Y) + Math.Abs(a.Z - b.Z) == 1)
            .AssertSame(Generate("grid3d,x=3,y=4,z=5"));
    }

    [Theory]
    [InlineData("rgg2d", 0.95, 1, 4)]
    [InlineData("rhg", 0.95, 20, 2000)]
    [InlineData("rmat", 0.85, 50, 2000)]
    [InlineData("ws", 0.99, 1, 2)]
    public void AFamilyHasItsDegreesAndDependsOnTheSeedAlone(string family, double leastShare, double leastSkew, double mostSkew)
    {
        var graph = Generate($"{family},n=2e4,d=12,seed=3", 16);
        Assert.InRange(2.0 * graph.EdgeCount / 20_000, 12 * leastShare, 12 * 1.1);
        Assert.InRange(graph.Arcs.Max(arcs => arcs.Count) / 12.0, leastSkew, mostSkew);
        Assert.All(graph.Edges, edge => Assert.True(graph.Arcs[edge.To].ContainsKey(edge.From)));
        graph.AssertSame(Generate($"{family},n=20000,d=12,seed=3", 1));
        Assert.NotEqual(graph.ToMetis(), Generate($"{family},n=2e4,d=12,seed=4").ToMetis());
    }

    [Fact]
    public void WattsStrogatzRewiresItsShareOfARing()
    {
        Shapes.Cycle(500).AssertSame(Generate("ws,n=500,d=2,p=0"));
        Assert.InRange(Generate("ws,n=5000,d=8,p=0.25").Edges.Count(edge => edge.To - edge.From is > 4 and < 4996), 4700, 5300);
    }

    [Theory]
    [InlineData("tree,n=5", "no family 'tree'")]
    [InlineData("rgg2d,d=5", "n is missing")]
    [InlineData("rgg2d,n=2^50", "n is '2^50'")]
    [InlineData("rgg2d,n=1^x", "n is '1^x'")]
    [InlineData("rgg2d,n=10,d=10", "d is '10'")]
    [InlineData("rgg2d,n=10,n=11", "each key given once")]
    [InlineData("rgg2d,n=10,gamma=3", "'gamma' does not apply")]
    [InlineData("grid2d,n=16,x=4,y=4", "'n' does not apply")]
    [InlineData("ws,n=10,d=3", "must be even")]
    [InlineData("rmat,n=10,a=0.9", "at most 1")]
    public void ABadSpecIsRefused(string spec, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => new GeneratorSpec(spec)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("rhg,n=3000,d=9,seed=2")]
    [InlineData("rmat,n=3000,d=9,seed=2")]
    public void FilesAndGeneratedRunsHoldTheSameGraph(string spec)
    {
        using var folder = new TempFolder();
        var graph = Generate(spec);
        Assert.Equal(graph.EdgeCount, folder.Run($"terapart generate {spec} g.graph -q && terapart generate {spec} g.bin --json").Succeeded()["edges"]);
        Assert.Equal(graph.ToMetis(), File.ReadAllText(folder["g.graph"]));
        Assert.Equal(graph.ToParhip(15), File.ReadAllBytes(folder["g.bin"]));
        long cut = folder.Run($"terapart --generate {spec} 7 --json").Succeeded()["cut"];
        graph.AssertValid(folder.ReadBlocks($"{spec}.part.7"), 7);
        Assert.Equal(graph.Cut(folder.ReadBlocks($"{spec}.part.7")), cut);
        folder.Run($"terapart --generate {spec} -k 2 g.bin").Failed(2, "--generate and a graph file");
        folder.Run($"terapart generate {spec} g.txt").Failed(2, "suffix");
    }

    [Fact]
    public void CollectedEdgesGiveTheSimpleGraph() => Harness.ForSeeds(30, random =>
    {
        int n = random.Next(1, random.Pick(10, 3000));
        bool weighted = random.Next(2) == 0;
        var edges = Enumerable.Range(0, random.Next(20_000)).Select(_ => (From: random.Next(n) / random.Pick(1, 500), To: random.Next(n), Weight: weighted ? random.NextInt64(1L << 32) : 1)).ToArray();
        var expected = new PlainGraph(n);
        foreach (var (from, to, weight) in edges)
            expected.Connect(from, to, Math.Max(weight, expected.Arcs[from].GetValueOrDefault(to)));
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        using var collector = new EdgeCollector(run, weighted);
        run.Team.For(edges.Length, 1, (worker, index, _) => collector.Add(worker, (uint)edges[index].From, (uint)edges[index].To, edges[index].Weight));
        expected.AssertSame(PlainGraph.From(run, collector.Build((uint)n)));
        int loops = edges.Count(edge => edge.From == edge.To);
        Assert.Equal((loops, edges.Length - loops - expected.EdgeCount), (collector.Repairs.SelfLoops, collector.Repairs.Repeats));
        Assert.True(collector.Repairs.Spilled || edges.Length - loops < 1000);
    });

    private static long[][] RowsOf(TeraPart.Runs.RunContext run, IGraphWindow window, long vertices, Share share)
    {
        using var scan = new AdjacencyScan(run, window);
        long[] RowOf(int own) => [.. scan.ArcsOf(0, window.FirstOwn + (uint)own).Targets.AsSpan().ToArray().Select(window.IdOf)];
        return [.. Enumerable.Range(0, (int)(share.EndOf(vertices) - share.BeginOf(vertices))).Select(RowOf)];
    }

    private static PlainGraph Generate(string spec, int threads = 2)
    {
        using var run = Harness.NewRun(threads);
        return PlainGraph.From(run, new GeneratorSpec(spec).Generate(run));
    }

    private static PlainGraph Quadratic<T>(uint n, Func<uint, T> pointOf, Func<T, T, bool> areJoined)
    {
        T[] points = [.. Enumerable.Range(0, (int)n).Select(vertex => pointOf((uint)vertex))];
        var graph = new PlainGraph((int)n);
        for (int first = 0; first < n; first++)
        {
            foreach (int second in Enumerable.Range(0, first).Where(second => areJoined(points[first], points[second])))
                graph.Connect(first, second);
        }
        return graph;
    }
}

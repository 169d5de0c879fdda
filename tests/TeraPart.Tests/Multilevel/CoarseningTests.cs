using TeraPart.Multilevel;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;

namespace TeraPart.Tests.Multilevel;

public class CoarseningTests
{
    [Fact]
    public void ContractionEqualsTheNaiveOne() => Harness.ForSeeds(80, random =>
    {
        var fine = Shapes.Mixed(random, random.Next(1, 900), random.Pick(1, 9, 1L << 36), random.Pick(1, 9, 1L << 36));
        int spread = random.Pick(1, 4, 40, 900);
        int[] labels = [.. Enumerable.Range(0, fine.VertexCount).Select(vertex => (vertex / spread * spread + random.Pick(0, 0, 0, 77)) % fine.VertexCount)];
        var names = labels.Distinct().Order().ToList();
        int[] expectedMap = [.. labels.Select(label => names.BinarySearch(label))];
        var expected = new PlainGraph(names.Count);
        fine.BlockWeights(expectedMap, names.Count).CopyTo(expected.Weights, 0);
        foreach (var (from, to, weight) in fine.Edges)
            expected.Connect(expectedMap[from], expectedMap[to], weight + expected.Arcs[expectedMap[from]].GetValueOrDefault(expectedMap[to]));

        using var run = Harness.NewRun(random.Pick(1, 2, 16), lowered: random.Next(4) > 0);
        var map = run.ToNative(labels);
        using var contraction = new Contraction(run, fine.Compress(run), map);
        expected.AssertSame(PlainGraph.From(run, contraction.Build(EdgeSampler.KeepAll)));
        Assert.Equal(expectedMap, map.ToInts());
    });

    [Fact]
    public void SamplingThinsALevelButKeepsItSymmetricAndAsHeavy()
    {
        using var run = Harness.NewRun();
        using var contraction = new Contraction(run, Shapes.Clique(400).Compress(run), run.ToNative([.. Enumerable.Range(0, 400).Select(vertex => vertex / 2)]));
        var coarse = PlainGraph.From(run, contraction.Build(new EdgeSampler(32, 1)));
        Assert.All(coarse.Edges, edge => Assert.Equal(edge.Weight, coarse.Arcs[edge.To][edge.From]));
        Assert.InRange(coarse.EdgeCount, 19900 / 8 * 0.9, 19900 / 8 * 1.1);
        Assert.InRange(coarse.Edges.Sum(edge => edge.Weight), 79600 * 0.9, 79600 * 1.1);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(64, false)]
    public void WeightsThatLieApartDoNotStallTheCoarsening(int classes, bool lowered)
    {
        var grid = Shapes.Grid(96, 96);
        for (int each = 0; each < classes; each++)
            grid.FurtherWeights.Add([.. Enumerable.Range(0, grid.VertexCount).Select(vertex => vertex * classes / grid.VertexCount == each ? 1L : 0)]);
        using var run = Harness.NewRun(1, lowered);
        var graph = grid.Compress(run);
        using var problem = Problem.Of(run, graph, new Limits(200));
        var shape = LevelShape.Of(graph, isInput: true);
        long limit = new Schedule(problem, graph.TotalWeight, Effort.Of(Preset.Fast), run.Thresholds).ClusterLimit(shape);
        Assert.InRange(LabelPropagationClusterer.Cluster(run, graph, limit, default, 1).ToInts().Distinct().Count(), 1, 0.7 * grid.VertexCount);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void ClustersKeepToTheLimit(int threads) => Harness.ForSeeds(40, random =>
    {
        var plain = Shapes.Mixed(random, 800, random.Pick(1, 50), random.Pick(1, 9));
        int limit = random.Next(10, 60);
        int[] labels = Cluster(plain, limit, threads);
        Assert.InRange(plain.BlockWeights(labels, 800).Max(), 0, limit);
        Assert.InRange(labels.Distinct().Count(), 1, 560);
    });

    [Fact]
    public void OfTwoWishesForTheLastRoomInAClusterOneIsGranted()
    {
        using var run = Harness.NewRun(2);
        using var clustering = new Clustering(run, Shapes.Star(3).Compress(run), weightLimit: 2);
        var (first, second) = (clustering.WishFor(1, own: 1, target: 0), clustering.WishFor(2, own: 2, target: 0));
        clustering.GrantAtOnce(0, first);
        clustering.GrantAtOnce(1, second);
        Assert.Equal([0, 0, 2], clustering.Labels.ToInts());
        Assert.Equal([2, 0, 1], clustering.Weights.All.Span.ToArray());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void AHubJoinsItsBestClusterInTheSecondPhase(int threads)
    {
        // The hub is tied loosely to 100 full pairs, and strongly to two of three vertices that leave it room.
        var plain = new PlainGraph(204).Connect(201, 202, 900).Connect(202, 203, 900).Connect(201, 203, 900).Connect(200, 201, 50).Connect(200, 202, 50);
        for (int vertex = 0; vertex < 200; vertex++)
            plain.Connect(vertex, vertex ^ 1, 900).Connect(vertex, 200).Weights[vertex] = 2;
        int[] labels = Cluster(plain, 4, threads);
        Assert.Equal(labels[201], labels[200]);
    }

    [Fact]
    public void TwoHopClusteringShrinksAStarAndIsolatedVertices()
    {
        Assert.InRange(Cluster(Shapes.Star(1000), 10, threads: 2).Distinct().Count(), 100, 550);
        Assert.InRange(Cluster(new PlainGraph(1000), 10, threads: 2).Distinct().Count(), 100, 550);
    }

    [Fact]
    public void ClusteringMemoryHardlyGrowsWithThreads()
    {
        static long PeakWith(int threads)
        {
            using var run = Harness.NewRun(threads);
            LabelPropagationClusterer.Cluster(run, Shapes.Star(100_000).Compress(run), 50, default, 1);
            return run.Memory.PeakBytes;
        }
        Assert.InRange(PeakWith(16), 0, PeakWith(1) * 1.1);
    }

    private static int[] Cluster(PlainGraph plain, long limit, int threads)
    {
        using var run = Harness.NewRun(threads);
        return LabelPropagationClusterer.Cluster(run, plain.Compress(run), limit, default, 1).ToInts();
    }
}

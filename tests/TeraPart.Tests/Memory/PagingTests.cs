using System.Text;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Multilevel.Coarsening;

namespace TeraPart.Tests.Memory;

/// <summary>Graphs that live on disk must be the same graphs, and serve every algorithm.</summary>
public class PagingTests
{
    [Fact]
    public void EveryFormatLoadsToDiskAndReadsBackInAnyOrder() => Harness.ForSeeds(60, random =>
    {
        var format = random.Pick(GraphFormat.Metis, GraphFormat.Parhip, GraphFormat.Tpg, GraphFormat.Mtx);
        var plain = Shapes.Mixed(random, random.Next(300, 1500), format == GraphFormat.Mtx ? 1 : random.Pick(1, 1L << 40), format == GraphFormat.Mtx ? 1 : random.Pick(1, 9));
        using var folder = new TempFolder();
        using var run = Harness.NewRun(random.Pick(1, 2, 16), lowered: random.Next(3) > 0, residentBytes: random.Pick(0, 333));
        using var file = new InputFile(run, folder.Write("input", Loaded.Convert(Encoding.UTF8.GetBytes(plain.ToMetis()), format)));
        using var graph = GraphFile.Load(run, file, new ReadOptions()).Graph;
        Assert.NotNull(graph.Pages);
        plain.AssertSame(PlainGraph.From(run, graph));

        using var lister = graph.OpenLister(run.Memory);
        using var arcs = new TeraPart.Graphs.ArcList(run.Memory);
        for (int trial = 0; trial < 300; trial++, arcs.Clear())
        {
            int vertex = random.Next(plain.VertexCount);
            lister.List((uint)vertex, arcs);
            Assert.Equal(plain.Arcs[vertex].Keys, arcs.Targets.AsSpan().ToArray().Select(target => (int)target));
        }
    });

    [Fact]
    public void WithoutAUsersLimitTooLittleMemorySendsTheEdgesToDisk()
    {
        using var run = Harness.NewRun(lowered: false);
        run.Memory.Limit = 16 << 20;
        var graph = new GeneratorSpec("ws,n=2^15,d=512,p=1").Generate(run);
        Assert.True(graph.Pages != null && graph.SizeInBytes > 16 << 20);
        Assert.True(run.Solve(graph, new PartitionOptions(8) { Preset = Preset.Fast }).Quality.IsFeasible);
    }

    [Fact]
    public void ADegreeBeyondTwoBytesIsKept()
    {
        var star = Shapes.Star(70_000);
        using var run = Harness.NewRun(lowered: false, residentBytes: 0);
        star.AssertSame(PlainGraph.From(run, star.Compress(run)));
    }

    [Fact]
    public void ContractionThroughSortedRunsEqualsTheNaiveOne() => Harness.ForSeeds(50, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(100, 3000), random.Pick(1, 9, 1L << 44), random.Pick(1, 1L << 40));
        int count = random.Pick(3, 70, plain.VertexCount / 2);
        int[] clusters = [.. Enumerable.Range(0, plain.VertexCount).Select(vertex => vertex < count ? vertex : random.Next(count))];
        var naive = new PlainGraph(count);
        plain.BlockWeights(clusters, count).CopyTo(naive.Weights, 0);
        foreach (var (from, to, weight) in plain.Edges)
            naive.Connect(clusters[from], clusters[to], naive.Arcs[clusters[from]].GetValueOrDefault(clusters[to]) + weight);

        using var run = Harness.NewRun(random.Pick(1, 2, 16), residentBytes: 0);
        using var contraction = new Contraction(run, plain.Compress(run), run.ToNative(clusters));
        naive.AssertSame(PlainGraph.From(run, contraction.Build(EdgeSampler.KeepAll)));
    });

    [Fact]
    public void EveryAlgorithmAndPresetRunsFromDisk() => Harness.ForSeeds(70, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(2, 1500), random.Pick(1, 9));
        var options = new PartitionOptions(1 + random.Next(Math.Min(plain.VertexCount, random.Pick(8, 200))))
        {
            Algorithm = random.Next(2) == 0 ? Algorithm.Multilevel : random.Pick(Enum.GetValues<Algorithm>()),
            Preset = random.Pick(Enum.GetValues<Preset>()),
            Deterministic = random.Next(5) == 0,
        };
        plain.AssertValid(Harness.Partition(plain, options, random.Pick(1, 2, 16), residentBytes: random.Pick(0, 2000)).Blocks, options.Blocks);
    });
}

namespace TeraPart.Tests.Cli;

/// <summary>Small inputs on which partitioners tend to fail their users.</summary>
public sealed class AwkwardGraphTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void TinyGraphs()
    {
        _folder.Write("two", "2 1 011\n1 2 1\n1 1 1\n");
        Assert.Equal(1, _folder.Run("terapart two 2 --json").Succeeded()["cut"]);
        Assert.Equal(1, CutOf(Shapes.Path(3), 2));
    }

    [Fact]
    public void KOfOneOfNAndAboveN()
    {
        Assert.Equal(0, CutOf(Shapes.Path(6), 1));
        Assert.Equal(5, CutOf(Shapes.Cycle(5), 5));
        Run(Shapes.Cycle(5), 6).Failed(2, "no block may be empty");
    }

    [Fact]
    public void AVertexAboveTheLimitIsNamedAndTheFileIsWritten()
    {
        var path = Shapes.Path(297);
        for (int heavy = 0; heavy < 10; heavy++)
            path.Weights[7 + 29 * heavy] = 500;
        var outcome = Run(path, 64);
        outcome.Failed(3, "vertex 8 ", "weighs 500");
        Assert.False(outcome.Json.GetProperty("feasible").GetBoolean());
        Assert.Equal((64, 500), (_folder.ReadBlocks("out").Distinct().Count(), outcome["heaviestBlock"]));
    }

    [Fact]
    public void ZeroEdgeWeights() => Assert.Equal(0, CutOf(Shapes.Clique(10, 0), 2));

    [Fact]
    public void ZeroTotalWeight()
    {
        var path = Shapes.Path(8);
        Array.Clear(path.Weights);
        Assert.Equal(1, CutOf(path, 2));
        Assert.DoesNotContain("NaN", _folder.Run("terapart graph 2").Succeeded().Output, StringComparison.Ordinal);
    }

    [Fact]
    public void NoEdges() => Assert.Equal(0, CutOf(new PlainGraph(4), 2));

    [Fact]
    public void ACutPast2To31() => Assert.Equal(4_000_000_000, CutOf(Shapes.Clique(40, 10_000_000), 2));

    private Outcome Run(PlainGraph graph, int k)
    {
        _folder.Write("graph", graph.ToMetis());
        return _folder.Run($"terapart graph {k} -o out --json");
    }

    private long CutOf(PlainGraph graph, int k)
    {
        long cut = Run(graph, k).Succeeded()["cut"];
        graph.AssertValid(_folder.ReadBlocks("out"), k);
        Assert.Equal(graph.Cut(_folder.ReadBlocks("out")), cut);
        return cut;
    }

    public void Dispose() => _folder.Dispose();
}

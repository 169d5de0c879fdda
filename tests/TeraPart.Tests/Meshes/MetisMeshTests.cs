using System.Text;

namespace TeraPart.Tests.Meshes;

public class MetisMeshTests
{
    private const string Triangles = "4/1 2 4/2 5 4/2 3 5/3 6 5/";

    private static readonly ReadOptions AsMesh = new() { Format = GraphFormat.Mesh };

    [Theory]
    [InlineData("triangles.mesh", Triangles)]
    [InlineData("triangles.txt", Triangles)]
    [InlineData("triangles.graph", Triangles)]
    [InlineData("input", "% made by hand/4\r/ 1\t2 4 \r//% two more/2 5 4/# and/2 3 5/3 6 5")]
    [InlineData("input", "4 0/1 2 4/2 5 4/2 3 5/3 6 5//")]
    public void AMeshIsKnownByItsSuffixOrItsContent(string name, string text)
    {
        var dual = Loaded.From(text, name: name);
        Assert.Equal((GraphFormat.Mesh, "1-2 2-3 3-4"), (dual.Format, dual.Edges));
        var nodal = Loaded.From(text, new ReadOptions { MeshGraph = MeshGraph.Nodal }, name).Plain;
        Assert.Equal((6, 9), (nodal.VertexCount, nodal.EdgeCount));
    }

    [Fact]
    public void MixedElementsKeepTheirWeights() => Harness.ForSeeds(20, random =>
    {
        var mesh = PlainMesh.Plane(random.Next(4, 15), 9, () => random.Next(2) == 0).Shuffled(random);
        long[] NextColumn(int _) => [.. mesh.Elements.Select(_ => random.NextInt64(random.Pick(9, 1L << 40)))];
        long[][] weights = [.. Enumerable.Range(0, random.Next(1, 4)).Select(NextColumn)];
        byte[] text = Encoding.ASCII.GetBytes(mesh.ToMetis(weights));
        var loaded = Loaded.From(text, name: random.Pick("x.mesh", "x"), threads: random.Pick(1, 2, 16)).Plain;
        Assert.Equal(mesh.Dual(2).Edges, loaded.Edges);
        Assert.Equal(weights, [loaded.Weights, .. loaded.FurtherWeights]);
    });

    [Fact]
    public void AMeshUnderAnotherNameIsNeverAnEdgeList() => Harness.ForSeeds(40, random =>
    {
        var mesh = random.Next(4) switch
        {
            0 => PlainMesh.Plane(random.Pick(1, 3, 9000), 1, () => false),
            1 => PlainMesh.Plane(random.Pick(1, 5, 150), random.Pick(1, 60), () => true),
            2 => PlainMesh.Tetrahedra(random.Pick(1, 3, 14)),
            _ => PlainMesh.Hexahedra(random.Pick(1, 2, 9)),
        };
        string text = (random.Next(2) == 0 ? mesh : mesh.Shuffled(random)).ToMetis();
        var error = Record.Exception(() => Assert.Equal(GraphFormat.Mesh, Loaded.From(text).Format));
        if (error == null)
            return;
        Assert.Contains("give -f mesh", Assert.IsType<InvalidInputException>(error).Message, StringComparison.Ordinal);
        Assert.Equal(mesh.Elements.Length, Loaded.From(text, AsMesh).Plain.VertexCount);
    });

    [Fact]
    public void EdgesWithValuesUnderACountAreNeverAMesh() => Harness.ForSeeds(40, random =>
    {
        var graph = Shapes.Grid(random.Pick(4, 9, 70), random.Pick(5, 50));
        int heaviest = random.Pick(1, 9, graph.VertexCount, 1_000_000);
        bool listsBothWays = random.Next(2) == 0;
        string[] rows =
        [
            .. from edge in graph.Edges
               let value = 1 + random.Next(heaviest)
               from ends in new[] { (edge.From, edge.To), (edge.To, edge.From) }.Take(listsBothWays ? 2 : 1)
               select $"{ends.Item1 + 1} {ends.Item2 + 1} {value}/",
        ];
        string text = $"{random.Pick(rows.Length, graph.VertexCount)}/{string.Concat(rows)}";
        var error = Record.Exception(() => graph.AssertSame(Loaded.From(text).Plain));
        if (error == null)
            return;
        var offered = Remedy.Options(Assert.IsType<InvalidInputException>(error).Message);
        graph.AssertSame(Loaded.From(text, offered.First(options => options.Format != GraphFormat.Mesh)).Plain);
    });

    [Fact]
    public void AnOptionSettlesWhatTheRowsLeaveOpen()
    {
        const string Strip = "3/1 2 3/2 3 4/3 4 5/";
        Loaded.AssertRefused("give -f mesh", () => Loaded.From(Strip));
        Assert.Equal("1-2 1-3 2-3", Loaded.From(Strip, new ReadOptions { CommonNodes = 1 }).Edges);
        Assert.Equal("1-2:3 2-3:4 3-4:5", Loaded.From(Strip, new ReadOptions { EdgeWeights = true }).Edges);
    }

    [Fact]
    public void TheKindInAHeaderOfMetis4IsNotTakenForWeights()
    {
        const string Rows = "/1 2 4/2 5 4/2 3 5/3 6 5/";
        Loaded.AssertRefused("the 1, and otherwise say -f mesh", () => Loaded.From($"4 1{Rows}", null, "x.mesh"));
        Assert.Equal([1, 2, 2, 3], Loaded.From($"4 1{Rows}", AsMesh).Plain.Weights);
        Loaded.AssertRefused("means tetrahedra to METIS 4", () => Loaded.From("2 2/1 2 3 4/2 3 4 5/", AsMesh));
    }

    [Theory]
    [InlineData("5/1 2 4/2 5 4/", "line 1: the header declares 5 elements, but the file has 2; the file may be cut")]
    [InlineData("2/1 2 4/2 5", "no line end follows; the file may be cut short")]
    [InlineData("1/1 2 4/2 5 4/", "but the file has 2; correct the header")]
    [InlineData("2/1 2 4/0 1 4/", "line 3: there is no node 0")]
    [InlineData("2/1 2 4/2 x 4/", "line 3: 'x' is not a whole number")]
    [InlineData("2 1/7 1 2 4/7/", "line 3: the element has no node after the 1 weight")]
    [InlineData("0/", "must be from 1 to")]
    [InlineData("99999999999/1 2 3/", "must be from 1 to")]
    [InlineData("1 65/1 2 3/", "the limit is 64")]
    [InlineData("1/1 2 4000000000/", "number the nodes from 1 without gaps")]
    [InlineData("2 1/1000000000000000000 1 2 3/1000000000000000000 2 3 4/", "2^60")]
    public void FaultsAreNamed(string text, string message) =>
        Loaded.AssertRefused(message, () => Loaded.From(text, AsMesh));

    [Fact]
    public void ALineEndShowsThatAShortLastElementIsWhole() =>
        Assert.Equal("1-2", Loaded.From("2/1 2 4/2 5/", AsMesh).Edges);

    [Fact]
    public void AnElementHasAtMost2048Nodes()
    {
        static string WithNodes(int count) => $"1/{string.Join(' ', Enumerable.Range(1, count))}/";
        Assert.Equal(1, Loaded.From(WithNodes(2048), AsMesh).Plain.VertexCount);
        Loaded.AssertRefused("2049 nodes, and the limit is 2048", () => Loaded.From(WithNodes(2049), AsMesh));
    }

    [Fact]
    public Task MutantsAreReadOrRefused() => Fuzzer.Graphs(
        "x.mesh",
        random =>
        {
            var mesh = PlainMesh.Plane(random.Next(1, 9), 4, () => random.Next(2) == 0);
            long[] weights = [.. mesh.Elements.Select(_ => random.NextInt64(9))];
            return Encoding.ASCII.GetBytes(random.Next(2) == 0 ? mesh.ToMetis() : mesh.ToMetis(weights, weights));
        },
        AnyGraph);

    internal static ReadOptions AnyGraph(Random random) =>
        random.Pick<ReadOptions>(new(), new() { CommonNodes = 1 }, new() { MeshGraph = MeshGraph.Nodal });
}

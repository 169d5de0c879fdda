using TeraPart.Formats;

namespace TeraPart.Tests.Formats;

public class CoordinateTests
{
    [Theory]
    [InlineData("mtx", "%%MatrixMarket matrix coordinate pattern symmetric/% c/4 4 2/2 1/3 2")]
    [InlineData("mtx", "%%MATRIXMARKET MATRIX COORDINATE REAL GENERAL//4 4 4/1 2 0/2 1 -1e3/ 2\t3 0.0 /4 4 9//")]
    [InlineData("mtx", "%%MatrixMarket matrix coordinate complex hermitian/4 4 2/2 1 1 1/3 2 0 1")]
    [InlineData("mtx", "4 4 2/2 1/3 2")]
    [InlineData("mtx", "4 4 2/2 1 0.5/3 2 0.5")]
    [InlineData("dimacs", "c roads/p sp 4 3/c/a 1 2 80/a 2 1 80/a 3 2 7")]
    [InlineData("dimacs", "P TW 4 2/1 2/2 3")]
    [InlineData("dimacs", "p edge 4 2/e 1 2/E 2 3")]
    public void AllKindsGiveTheStructure(string format, string text)
    {
        var loaded = Loaded.From(text);
        Assert.Equal((format, 4, "1-2 2-3", null), (GraphFile.NameOf(loaded.Format), loaded.Plain.VertexCount, loaded.Edges, loaded.Ids));
    }

    [Theory]
    [InlineData("%%MatrixMarket matrix coordinate real general/3 4 1/1 2 1", "line 2: the matrix has 3 rows and 4 columns")]
    [InlineData("3 4 2/1 2/2 4", "line 1: the matrix has 3 rows and 4 columns")]
    [InlineData("%%MatrixMarket matrix array real general/2 2/1/2/3/4", "dense array")]
    [InlineData("%%MatrixMarket/3 3 3/1 2/2 3", "declares 3 entries, but there are 2")]
    [InlineData("%%MatrixMarket/3 3 2/1 2 1/2 3", "line 4: expected two vertices and 1 value")]
    [InlineData("%%MatrixMarket/3 3 1/0 2", "count from 0")]
    [InlineData("%%MatrixMarket/3000000000 3000000000 1/1 2", "3000000000 vertices for only 1 entries")]
    [InlineData("p sp 3000000000 9000000000/a 1 2 1", "declares 9000000000 entries, but there are 1")]
    [InlineData("p tw 3 1/1 4", "line 2: found '4'")]
    public void DamageIsRefused(string text, string message) => Loaded.AssertRefused(message, () => Loaded.From(text));

    [Fact]
    public void EntriesWeighTheirMagnitude() =>
        Assert.Equal("1-2:5 2-3:2", Loaded.From("%%MatrixMarket matrix coordinate complex general/3 3 2/1 2 3 -4/2 3 -2 0", new ReadOptions { EdgeWeights = true }).Edges);

    [Fact]
    public void WebGraphsOfEveryCodingLoad() => Harness.ForSeeds(40, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(2, 400));
        int[][] lists = [.. plain.Arcs.Select((arcs, from) => arcs.Keys.Where(to => to > from || random.Next(2) == 0).Concat(from % 5 == 0 ? [from] : []).Order().ToArray())];
        var (bytes, properties) = new BvWriter(random).Write(lists);
        using var folder = new TempFolder();
        folder.Write("x.properties", properties);
        plain.AssertSame(Loaded.FromFile(folder.Write("x.graph", bytes), threads: random.Pick(1, 16)).Plain);
        Loaded.AssertRefused("cut short", () => Loaded.FromFile(folder.Write("x.graph", bytes[..(bytes.Length / 2)]), new ReadOptions { Format = GraphFormat.WebGraph }));
    });
}

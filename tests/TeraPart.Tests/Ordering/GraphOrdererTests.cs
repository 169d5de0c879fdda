namespace TeraPart.Tests.Ordering;

/// <summary>The public call of .NET.</summary>
public class GraphOrdererTests
{
    [Fact]
    public void AnyGraphGetsItsOrderTreeAndCounts() => Harness.ForSeeds(12, random =>
    {
        var graph = random.Pick(
            Shapes.Mixed(random, random.Next(1, 900)), Shapes.Grid(30, 31), Shapes.Clique(9), new PlainGraph(1));
        var options = new OrderingOptions { Preset = random.Pick(Enum.GetValues<Preset>()), Seed = random.Next() };
        var order = GraphOrderer.Order(SourceOf(graph), options, new RunSettings { Threads = random.Pick(1, 3) });
        var (entries, operations) = PlainElimination.FactorOf(graph, order.Positions);
        Assert.Equal((entries, (Int128)operations), (order.FactorEntries, order.Operations));
        Assert.Equal(entries, order.Summary.GetProperty("factorEntries").GetInt64());
        Assert.Equal(Enumerable.Range(0, graph.VertexCount), order.Vertices.Select(vertex => order.Positions[vertex]));
        PlainElimination.AssertTree(graph, order.Positions, order.Tree);
    });

    [Fact]
    public void WeightsCountAsRowsOnlyIfAsked()
    {
        int[] rows = [1, 2, 4];
        var clique = SourceOf(Shapes.Clique(3)).WithVertexWeights(rows);
        Assert.Equal(3 * 4 / 2, GraphOrderer.Order(clique).FactorEntries);
        Assert.Equal(7 * 8 / 2, GraphOrderer.Order(clique, new() { WeightsAreRows = true }).FactorEntries);
    }

    [Fact]
    public void IdsComeBackAndFaultsAreThrown()
    {
        using var folder = new TempFolder();
        var star = GraphSource.FromFile(folder.Write("star.csv", "ann,hub\nbob,hub\ncy,hub\ndee,hub\n"));
        var order = GraphOrderer.Order(star);
        Assert.Contains("hub", order.Vertices.TakeLast(2).Select(vertex => order.Ids![vertex]));
        Assert.Throws<InvalidInputException>(() => GraphOrderer.Order(star, new() { Preset = (Preset)7 }));
        Assert.ThrowsAny<OperationCanceledException>(() => GraphOrderer.Order(star, cancellation: new(true)));
    }

    private static EdgeList SourceOf(PlainGraph graph) =>
        graph.Edges.Aggregate(new EdgeList(graph.VertexCount), (list, edge) => list.Add(edge.From, edge.To));
}

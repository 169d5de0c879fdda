namespace TeraPart.Tests.Library;

public class LibraryTests
{
    [Fact]
    public void AFileArraysAndEdgesGiveOnePartition() => Harness.ForSeeds(15, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(10, 900), random.Pick(1, 9));
        using var folder = new TempFolder();
        var edges = plain.Edges.Aggregate(new EdgeList(plain.VertexCount), (list, edge) => list.Add(edge.To, edge.From, (int)edge.Weight).Add(edge.From, edge.From));
        var options = new PartitionOptions(random.Next(1, 10)) { Deterministic = true };
        var fromFile = GraphPartitioner.Partition(GraphSource.FromFile(folder.Write("g.graph", plain.ToMetis())), options);
        plain.AssertValid(fromFile.Blocks, options.Blocks);
        Assert.Equal((plain.Cut(fromFile.Blocks), true, null), (fromFile.Cut, fromFile.IsFeasible, fromFile.Ids));
        Assert.All([edges, CsrOf(plain)], source => Assert.Equal(fromFile.Blocks, GraphPartitioner.Partition(source, options).Blocks));
    });

    [Fact]
    public async Task SeveralCallsRunAtOnceAndABadOneHurtsNone()
    {
        var grid = Shapes.Grid(150, 150);
        Task<Partitioning>[] calls = [.. Enumerable.Range(2, 4).Select(k => Task.Run(() => GraphPartitioner.Partition(CsrOf(grid), new PartitionOptions(k))))];
        Loaded.AssertRefused("vertex 0 lists 1, but 1 does not list 0", () => GraphPartitioner.Partition(GraphSource.FromCsr((int[])[0, 1, 1], (int[])[1]), new PartitionOptions(2)));
        foreach (var (index, call) in calls.Index())
            grid.AssertValid((await call).Blocks, index + 2);
    }

    [Theory]
    [InlineData(new[] { 0, 1, 2 }, new[] { 1, -1 }, new int[0], "lists neighbour -1")]
    [InlineData(new[] { 0, 3, 2 }, new[] { 1, 0 }, new int[0], "must ascend")]
    [InlineData(new[] { 1, 1, 2 }, new[] { 1, 0 }, new int[0], "start at 0")]
    [InlineData(new[] { 0, 1, 3 }, new[] { 1, 0 }, new int[0], "last offset")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 1, 0 }, new[] { 1, -5 }, "is -5")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 1, 0 }, new[] { 1, 1, 1 }, "match")]
    [InlineData(new int[0], new int[0], new int[0], "last offset")]
    public void BadArraysAreRefused(int[] offsets, int[] neighbors, int[] weights, string message) =>
        Loaded.AssertRefused(message, () => GraphPartitioner.Partition(GraphSource.FromCsr(offsets, neighbors, weights), new PartitionOptions(2)));

    [Fact]
    public void OptionsAreHonouredOrRefused()
    {
        var grid = Shapes.Grid(20, 20);
        Assert.Equal([300, 100], grid.BlockWeights(GraphPartitioner.Partition(CsrOf(grid), new PartitionOptions(2) { Shares = [3, 1], Epsilon = 0 }).Blocks, 2));
        Assert.Contains("alone weighs 9", GraphPartitioner.Partition(GraphSource.FromCsr((int[])[0, 1, 2], (int[])[1, 0], (int[])[9, 1]), new PartitionOptions(2)).Shortfall, StringComparison.Ordinal);
        PartitionOptions[] wrong = [new(0), new(401), new(2) { Epsilon = -1 }, new(2) { Shares = [1] }, new(2) { Shares = [1, double.NaN] }, new(2) { Algorithm = Algorithm.Hash, Deterministic = true }];
        Assert.All(wrong, options => Assert.Throws<InvalidInputException>(() => GraphPartitioner.Partition(CsrOf(grid), options)));
    }

    [Fact]
    public void ProgressIsReportedAndCancellationEndsTheCall()
    {
        using var folder = new TempFolder();
        using var cancellation = new CancellationTokenSource();
        var source = GraphSource.FromFile(folder.Write("ring", string.Concat(Enumerable.Range(0, 9000).Select(vertex => $"v{vertex} v{(vertex + 1) % 9000}\n"))));
        var phases = new List<string>();
        Assert.Equal("v8999", GraphPartitioner.Partition(source, new PartitionOptions(3), progress: new Listener(step => phases.Add(step.Phase))).Ids![^1]);
        Assert.Equal(["loading", "clustering", "contraction", "bisection", "refinement", "evaluation"], phases.Distinct());
        Assert.Throws<OperationCanceledException>(() => GraphPartitioner.Partition(source, new PartitionOptions(3), null, new Listener(step =>
        {
            if (step.Phase == "bisection")
                cancellation.Cancel();
        }), cancellation.Token));
    }

    private static GraphSource CsrOf(PlainGraph plain)
    {
        int total = 0;
        int[] offsets = [0, .. plain.Arcs.Select(arcs => total += arcs.Count)], neighbors = [.. plain.Arcs.SelectMany(arcs => arcs.Keys.Reverse())];
        int[] weights = plain.HasEdgeWeights ? [.. plain.Arcs.SelectMany(arcs => arcs.Values.Reverse()).Select(weight => (int)weight)] : [];
        return GraphSource.FromCsr(offsets, neighbors, edgeWeights: weights);
    }

    private sealed class Listener(Action<PartitionProgress> listen) : IProgress<PartitionProgress>
    {
        public void Report(PartitionProgress value) => listen(value);
    }

    [Fact]
    public void AFileIsReadWithTheOptionsOfTheCommand()
    {
        using var folder = new TempFolder();
        static long CutOf(string path, ReadOptions? options) => GraphPartitioner.Partition(GraphSource.FromFile(path, options), new PartitionOptions(2)).Cut;
        string oneWay = folder.Write("ring.graph", "4 2\n2\n3\n4\n1\n"), list = folder.Write("list", "a b 0.5\n");
        Assert.Throws<InvalidInputException>(() => CutOf(oneWay, null));
        Assert.Equal(2, CutOf(oneWay, new ReadOptions { Symmetrize = true }));
        Assert.Equal(5, CutOf(list, new ReadOptions { Format = GraphFormat.Edges, WeightScale = 10 }));
        Assert.Throws<InvalidInputException>(() => CutOf(list, new ReadOptions { WeightScale = 0 }));
    }
}

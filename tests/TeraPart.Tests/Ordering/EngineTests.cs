using TeraPart.Ordering;

namespace TeraPart.Tests.Ordering;

public class EngineTests
{
    [Fact]
    public void AnyGraphGetsOneOrderOnAnyThreadsWithTrueCounts() => Harness.ForSeeds(120, random =>
    {
        var graph = Awkward(random);
        var effort = OrderEffort.Of(random.Pick(Enum.GetValues<Preset>())) with { LeafSize = random.Pick(1, 4, 30) };
        var (leastDepth, seed) = (random.Pick(0, 0, 0, 2), (ulong)random.Next());

        var (positions, tree, size) = Order(graph, effort, threads: 1, leastDepth, seed);

        Assert.Equal(PlainElimination.FactorOf(graph, positions), (size.Entries, (long)size.Operations));
        PlainElimination.AssertTree(graph, positions, tree);
        var other = Order(graph, effort, random.Pick(2, 5, 16), leastDepth, seed);
        Assert.Equal(positions, other.Positions);
        Assert.Equal(tree, other.Tree);
        Assert.Equal(size, other.Size);
    });

    [Fact]
    public void AWeightCountsAsSoManyRows() => Harness.ForSeeds(25, random =>
    {
        var graph = Shapes.Mixed(random, random.Next(1, 150), heaviestVertex: 4);
        int[] rows = [.. graph.Weights.Select(weight => (int)Math.Max(1, weight))];
        var effort = OrderEffort.Of(Preset.Default) with { LeafSize = 8 };

        var (positions, _, size) = Order(graph, effort, threads: 2, heedsWeights: true);

        var (matrix, owners) = Blown(graph, rows);
        int[] order = [.. Enumerable.Range(0, owners.Length).OrderBy(row => positions[owners[row]])];
        int[] positionsOfRows = [.. Enumerable.Range(0, owners.Length).OrderBy(position => order[position])];
        Assert.Equal(PlainElimination.FactorOf(matrix, positionsOfRows), (size.Entries, (long)size.Operations));
    });

    [Fact]
    public void ATreeFillsNothingIn() => Harness.ForSeeds(10, random =>
    {
        var tree = new PlainGraph(random.Next(2, 3000));
        for (int vertex = 1; vertex < tree.VertexCount; vertex++)
            tree.Connect(vertex, random.Next(vertex));

        Assert.Equal(2 * tree.VertexCount - 1, Order(tree, OrderEffort.Of(Preset.Default), threads: 2).Size.Entries);
    });

    [Theory]
    [InlineData(1, 0)]
    [InlineData(4, 0)]
    [InlineData(1, 1000)]
    [InlineData(3, 1000)]
    public void TheTopOfAWantedTreeSharesOutRowsThatCostNothing(int blockSize, int rowsOfAPath)
    {
        const int Rows = 6000;
        var graph = new PlainGraph(Rows);
        for (int row = 1; row < rowsOfAPath; row++)
            graph.Connect(row - 1, row);
        for (int row = rowsOfAPath; row < Rows; row++)
        {
            for (int other = row - (row - rowsOfAPath) % blockSize; other < row; other++)
                graph.Connect(other, row);
        }

        var tree = Order(graph, OrderEffort.Of(Preset.Default), threads: 2, leastDepth: 1).Tree;

        var firstHalf = tree.First(node => node.Parent == tree.Length - 1);
        Assert.InRange(firstHalf.First + firstHalf.Size, 0.25 * Rows, 0.75 * Rows);
    }

    [Fact]
    public void RowsAreNotDenseWhereAllAre()
    {
        const int Few = 300, Many = 600;
        var graph = new PlainGraph(Few + Many);
        for (int edge = 0; edge < Few * Many; edge++)
            graph.Connect(edge % Few, Few + edge / Few);

        long entries = Order(graph, OrderEffort.Of(Preset.Default), threads: 2).Size.Entries;

        const int Least = Many * (Few + 1) + Few * (Few + 1) / 2;
        Assert.InRange(entries, Least, 1.25 * Least);
    }

    [Theory]
    [InlineData(Preset.Fast)]
    [InlineData(Preset.Default)]
    [InlineData(Preset.Strong)]
    public void AGridDoesBetterThanByStraightLines(Preset preset)
    {
        const int Side = 63;
        var grid = Shapes.Grid(Side, Side);
        IEnumerable<int> ByLines(int x, int y, int width, int height) => width * height == 0 ? []
            : width > height ? [.. ByLines(x, y, width / 2, height), .. ByLines(x + width / 2 + 1, y, width / 2, height), .. Enumerable.Range(y, height).Select(row => row * Side + x + width / 2)]
            : [.. ByLines(x, y, width, height / 2), .. ByLines(x, y + height / 2 + 1, width, height / 2), .. Enumerable.Range((y + height / 2) * Side + x, width)];
        int[] order = [.. ByLines(0, 0, Side, Side)];
        long byLines = PlainElimination.FactorOf(grid, [.. Enumerable.Range(0, order.Length).OrderBy(position => order[position])]).Operations;

        Assert.InRange((long)Order(grid, OrderEffort.Of(preset), threads: 2).Size.Operations, 0, 0.75 * byLines);
    }

    [Fact]
    public void TheSideWithMoreHaloShouldBeSmaller()
    {
        var goal = SeparatorGoal.For(default(Rows) with { Halo = 300 }, likelySeparator: 100);
        double ScoreOf(int withHalo, int without)
        {
            var weights = new SideWeights { Cost = 100 };
            weights.Add(0, withHalo, halo: 250);
            weights.Add(1, without, halo: 50);
            return goal.ScoreOf(weights);
        }

        Assert.True(ScoreOf(4000, 6000) < ScoreOf(5000, 5000));
        Assert.True(ScoreOf(5000, 5000) < ScoreOf(6000, 4000));
    }

    /// <summary>With twins, chains, dense rows, lone vertices or several components.</summary>
    private static PlainGraph Awkward(Random random)
    {
        var core = random.Next(6) switch
        {
            0 => Shapes.Grid(random.Next(1, 30), random.Next(1, 30)),
            1 => Shapes.Mixed(random, random.Next(1, 600)),
            2 => Shapes.Connected(random, random.Next(2, 300)),
            3 => Shapes.Clique(random.Pick(1, 2, 12, 130)),
            4 => new PlainGraph(random.Next(1, 50)),
            _ => Shapes.Path(random.Next(1, 700)),
        };
        if (core.VertexCount < 120 && random.Next(2) == 0)
            core = Blown(core, [.. core.Weights.Select(_ => random.Next(1, 4))]).Matrix;
        int hubs = random.Pick(0, 0, 1, 3);
        var graph = new PlainGraph(core.VertexCount + hubs + random.Pick(0, 0, 40));
        foreach (var (from, to, _) in core.Edges)
            graph.Connect(from, to);
        for (int arc = 0; arc < hubs * core.VertexCount; arc++)
            graph.Connect(core.VertexCount + arc % hubs, arc / hubs);
        return graph;
    }

    /// <summary>Each vertex becomes a clique of so many rows. Also returns the vertex of each row.</summary>
    private static (PlainGraph Matrix, int[] Owners) Blown(PlainGraph graph, int[] rows)
    {
        int[] owners = [.. rows.SelectMany((count, vertex) => Enumerable.Repeat(vertex, count))];
        var matrix = new PlainGraph(owners.Length);
        for (int row = 0; row < owners.Length; row++)
        {
            foreach (int other in Enumerable.Range(0, row).Where(other => owners[other] == owners[row] || graph.Arcs[owners[row]].ContainsKey(owners[other])))
                matrix.Connect(row, other);
        }
        return (matrix, owners);
    }

    private static (int[] Positions, SeparatorNode[] Tree, FactorSize Size) Order(
        PlainGraph plain, OrderEffort effort, int threads, int leastDepth = 0, ulong seed = 0, bool heedsWeights = false)
    {
        using var run = Harness.NewRun(threads);
        int[] vertices;
        SeparatorNode[] tree;
        FactorSize size;
        using (var graph = plain.Compress(run))
        using (var rows = new MatrixRows(run, graph, heedsWeights))
        using (var order = new Orderer(run.Repeatable(), effort, seed) { LeastDepth = leastDepth }.Order(rows.Graph))
        using (var nodes = SeparatorTree.RowsOf(run, order.Tree))
        {
            (vertices, size) = (order.Vertices.ToInts(), order.Size);
            tree = [.. nodes.All.Span.ToArray().Select(node => new SeparatorNode(node.First, node.Size, node.Parent))];
        }
        Assert.Equal(0, run.Memory.LiveBytes);
        Assert.Equal(Enumerable.Range(0, plain.VertexCount), vertices.Order());
        return ([.. Enumerable.Range(0, vertices.Length).OrderBy(position => vertices[position])], tree, size);
    }
}

namespace TeraPart.Tests.Support;

/// <summary>Judges an order by eliminating the vertices one by one.</summary>
internal static class PlainElimination
{
    /// <summary>The entries of each column of the factor, with the diagonal.</summary>
    public static long[] ColumnsOf(PlainGraph graph, IReadOnlyList<int> positions)
    {
        Assert.Equal(Enumerable.Range(0, graph.VertexCount), positions.Order());
        var below = Array.ConvertAll(graph.Arcs, _ => new HashSet<int>());
        foreach (var (from, to, _) in graph.Edges)
            below[Math.Min(positions[from], positions[to])].Add(Math.Max(positions[from], positions[to]));
        foreach (var column in below.Where(column => column.Count > 0))
        {
            int parent = column.Min();
            below[parent].UnionWith(column.Where(row => row != parent));
        }
        return Array.ConvertAll(below, column => column.Count + 1L);
    }

    public static (long Entries, long Operations) FactorOf(PlainGraph graph, IReadOnlyList<int> positions)
    {
        long[] columns = ColumnsOf(graph, positions);
        return (columns.Sum(), columns.Sum(column => column * column));
    }

    /// <summary>The nodes cover the order, and every edge stays in one or leads to an ancestor.</summary>
    public static void AssertTree(PlainGraph graph, IReadOnlyList<int> positions, IReadOnlyList<SeparatorNode> tree)
    {
        List<int> nodeAt = [];
        foreach (var (index, node) in tree.Index())
        {
            Assert.Equal(nodeAt.Count, node.First);
            Assert.True(index == tree.Count - 1 ? node.Parent == -1 : node.Parent > index);
            Assert.True(tree.Count(child => child.Parent == index) is 0 or 2);
            nodeAt.AddRange(Enumerable.Repeat(index, node.Size));
        }
        Assert.Equal(graph.VertexCount, nodeAt.Count);
        foreach (var (from, to, _) in graph.Edges)
        {
            var (first, second) = (nodeAt[positions[from]], nodeAt[positions[to]]);
            var (lower, upper) = (Math.Min(first, second), Math.Max(first, second));
            while (lower < upper)
                lower = tree[lower].Parent;
            Assert.Equal(upper, lower);
        }
    }
}

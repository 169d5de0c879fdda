namespace TeraPart.Tests.Support;

internal static class Shapes
{
    public static PlainGraph Path(int n) => Grid(n, 1);

    public static PlainGraph Cycle(int n) => Path(n).Connect(0, n - 1);

    public static PlainGraph Grid(int width, int height)
    {
        var graph = new PlainGraph(width * height);
        for (int vertex = 0; vertex < width * height; vertex++)
        {
            if (vertex % width > 0)
                graph.Connect(vertex, vertex - 1);
            if (vertex >= width)
                graph.Connect(vertex, vertex - width);
        }
        return graph;
    }

    public static PlainGraph Clique(int n, long weight = 1)
    {
        var graph = new PlainGraph(n);
        for (int pair = 0; pair < n * n; pair++)
            graph.Connect(pair / n, pair % n, weight);
        return graph;
    }

    public static PlainGraph Star(int n)
    {
        var graph = new PlainGraph(n);
        for (int leaf = 1; leaf < n; leaf++)
            graph.Connect(0, leaf);
        return graph;
    }

    /// <summary>Has a bit of everything: runs of consecutive neighbours, far edges, hubs and isolated vertices.</summary>
    public static PlainGraph Mixed(Random random, int n, long heaviestEdge = 1, long heaviestVertex = 1)
    {
        var graph = new PlainGraph(n);
        bool[] isolated = [.. Enumerable.Range(0, n).Select(_ => random.Next(12) == 0)];
        for (int vertex = 0; vertex < n; vertex++)
        {
            graph.Weights[vertex] = Weight(random, heaviestVertex);
            for (int stretches = random.Next(50) == 0 ? random.Next(n / 4 + 1) : random.Next(3); stretches > 0; stretches--)
            {
                int first = random.Next(3) == 0 ? random.Next(n) : Math.Max(0, vertex + random.Next(-9, 9));
                for (int other = first, end = Math.Min(n, first + (random.Next(4) == 0 ? random.Next(20) : 1)); other < end; other++)
                {
                    if (!isolated[vertex] && !isolated[other])
                        graph.Connect(vertex, other, Weight(random, heaviestEdge));
                }
            }
        }
        return graph;
    }

    /// <summary>Edges at random, so many that workers often move neighbours at the same time.</summary>
    public static PlainGraph Tangled(Random random, int n)
    {
        var graph = new PlainGraph(n);
        for (int edge = 0; edge < 20 * n; edge++)
            graph.Connect(random.Next(n), random.Next(n), random.Next(1, 9));
        return graph;
    }

    /// <summary>A random tree with some further edges, most of them short.</summary>
    public static PlainGraph Connected(Random random, int n, long heaviestEdge = 1)
    {
        var graph = new PlainGraph(n);
        for (int vertex = 1; vertex < n; vertex++)
        {
            for (int edges = random.Next(1, 4); edges > 0; edges--)
                graph.Connect(vertex, random.Next(Math.Max(0, vertex - (random.Next(20) == 0 ? n : 12)), vertex), Weight(random, heaviestEdge));
        }
        return graph;
    }

    /// <summary>Of any magnitude up to the heaviest, 0 included.</summary>
    private static long Weight(Random random, long heaviest) => heaviest == 1 ? 1 : random.NextInt64(1 + (heaviest >> random.Next(1 + (int)long.Log2(heaviest))));

    public static PlainGraph WeightedRing(long[] weights)
    {
        var ring = Cycle(weights.Length);
        weights.CopyTo(ring.Weights, 0);
        return ring;
    }

    public static PlainGraph ShuffledGrid(Random random, int side, long heaviestEdge, long heaviestVertex)
    {
        int[] ids = [.. Enumerable.Range(0, side * side)];
        random.Shuffle(ids);
        var plain = new PlainGraph(ids.Length);
        foreach (var (from, to, _) in Grid(side, side).Edges)
            plain.Connect(ids[from], ids[to], 1 + random.NextInt64(heaviestEdge));
        foreach (int vertex in ids)
            plain.Weights[vertex] = 1 + random.NextInt64(heaviestVertex);
        return plain;
    }
}

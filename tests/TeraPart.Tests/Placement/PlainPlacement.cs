namespace TeraPart.Tests.Placement;

/// <summary>The figures of a placement, counted as plainly as can be.</summary>
internal static class PlainPlacement
{
    public static int Moved(IReadOnlyList<int> before, IReadOnlyList<int> after) =>
        before.Zip(after).Count(vertex => vertex.First >= 0 && vertex.First != vertex.Second);

    /// <summary>The first level at which two blocks differ, or the number of levels.</summary>
    public static int LevelOf(int first, int second, int[] machine)
    {
        int size = machine.Aggregate((product, factor) => product * factor);
        return machine.TakeWhile(factor => first / (size /= factor) == second / size).Count();
    }

    public static long[] LevelCuts(this PlainGraph graph, IReadOnlyList<int> blocks, int[] machine)
    {
        var cuts = new long[machine.Length + 1];
        foreach (var (from, to, weight) in graph.Edges)
            cuts[LevelOf(blocks[from], blocks[to], machine)] += weight;
        return cuts[..^1];
    }

    public static double Cost(this PlainGraph graph, IReadOnlyList<int> blocks, int[] machine, double[] distances) =>
        graph.LevelCuts(blocks, machine).Zip(distances, (cut, distance) => cut * distance).Sum();

    public static PlainGraph Cube(int side)
    {
        var cube = new PlainGraph(side * side * side);
        for (int vertex = 0; vertex < cube.VertexCount; vertex++)
        {
            foreach (int step in new[] { 1, side, side * side }.Where(step => vertex / step % side > 0))
                cube.Connect(vertex, vertex - step);
        }
        return cube;
    }

    /// <summary>Of a square grid, in so many rows and columns.</summary>
    public static int[] Tiles(int side, int across) =>
        [.. Enumerable.Range(0, side * side).Select(vertex => vertex / side * across / side * across + vertex % side * across / side)];

    /// <summary>Every way to give so many vertices a block.</summary>
    public static IEnumerable<int[]> AllPartitions(int vertices, int k) => Enumerable.Range(0, (int)Math.Pow(k, vertices))
        .Select(code => Enumerable.Range(0, vertices).Select(vertex => code / (int)Math.Pow(k, vertex) % k).ToArray());
}

namespace TeraPart.Tests.Support;

internal static class PlainAnalyses
{
    public static double[] PageRank(int n, (int From, int To)[] arcs)
    {
        var (ranks, targets) = (Enumerable.Repeat(1.0 / n, n).ToArray(), arcs.ToLookup(arc => arc.From, arc => arc.To));
        for (double change = 1; change >= 1e-6;)
        {
            double spread = Enumerable.Range(0, n).Where(vertex => !targets.Contains(vertex)).Sum(vertex => ranks[vertex]);
            double[] next = [.. Enumerable.Repeat((0.15 + 0.85 * spread) / n, n)];
            foreach (var (from, to) in arcs)
                next[to] += 0.85 * ranks[from] / targets[from].Count();
            (change, ranks) = (ranks.Zip(next, (before, after) => Math.Abs(before - after)).Sum(), next);
        }
        return ranks;
    }

    /// <summary>Numbered in the order of their first vertices.</summary>
    public static int[] Components(PlainGraph graph)
    {
        var (components, open, count) = (Enumerable.Repeat(-1, graph.VertexCount).ToArray(), new Stack<int>(), 0);
        foreach (int start in Enumerable.Range(0, graph.VertexCount).Where(vertex => components[vertex] < 0))
        {
            for (components[start] = count++, open.Push(start); open.TryPop(out int vertex);)
            {
                foreach (int other in graph.Arcs[vertex].Keys.Where(other => components[other] < 0))
                {
                    components[other] = components[start];
                    open.Push(other);
                }
            }
        }
        return components;
    }
}

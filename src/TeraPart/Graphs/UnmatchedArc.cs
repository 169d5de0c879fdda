using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>An arc whose reverse is missing, or has another weight.</summary>
internal sealed record UnmatchedArc(uint From, uint To, long Weight, long? ReverseWeight)
{
    /// <summary>The slow search, for a graph that failed <see cref="ArcChecker"/>'s sum. Linear in the arcs.</summary>
    public static unsafe UnmatchedArc? Find(RunContext run, Graph graph)
    {
        // The same idea as the checker's, by vertex: only the ends of a bad arc are left with a sum.
        using var sums = run.Memory.Allocate<long>(graph.VertexCount);
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        run.Team.For(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var reader = readers[worker];
            for (uint from = (uint)begin; from < end; from++)
            {
                for (int count = reader.First(from); count > 0; count = reader.Next())
                {
                    for (int i = 0; i < count; i++)
                    {
                        uint to = reader.Targets[i];
                        long hash = (long)Rng.Hash(Rng.Hash(Math.Max(from, to), Math.Min(from, to)), (ulong)reader.Weights[i]);
                        Interlocked.Add(ref sums[Math.Min(from, to)], from < to ? hash : -hash);
                    }
                }
            }
        });
        for (uint vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            if (sums[vertex] != 0)
                return FindAt(readers[0], graph, vertex);
        }
        return null;
    }

    private static unsafe UnmatchedArc? FindAt(NeighborReader reader, Graph graph, uint vertex)
    {
        var outgoing = new Dictionary<uint, long>();
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
                outgoing[reader.Targets[i]] = reader.Weights[i];
        }
        for (uint other = vertex + 1; other < graph.VertexCount; other++)
        {
            long? back = WeightOf(reader, other, vertex);
            if (outgoing.TryGetValue(other, out long weight) && weight != back)
                return new UnmatchedArc(vertex, other, weight, back);
            if (back != null && !outgoing.ContainsKey(other))
                return new UnmatchedArc(other, vertex, back.Value, null);
        }
        return null;
    }

    private static unsafe long? WeightOf(NeighborReader reader, uint from, uint to)
    {
        for (int count = reader.First(from); count > 0; count = reader.Next())
        {
            int index = new Span<uint>(reader.Targets, count).IndexOf(to);
            if (index >= 0)
                return reader.Weights[index];
        }
        return null;
    }
}

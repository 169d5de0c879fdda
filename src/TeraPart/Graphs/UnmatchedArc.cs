using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>An arc whose reverse is missing, or has another weight.</summary>
internal sealed record UnmatchedArc(uint From, uint To, long Weight, long? ReverseWeight)
{
    /// <summary>The slow search, for a graph that failed <see cref="ArcChecker"/>'s sum. Linear in the arcs.</summary>
    public static UnmatchedArc? Find(RunContext run, Graph graph)
    {
        // The same idea as the checker's, by vertex: only the lower end of a bad arc is left with a sum.
        using var sums = run.Memory.Allocate<long>(graph.VertexCount);
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        run.Team.For(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (uint from = (uint)begin; from < end; from++)
                AddHashes(readers[worker], from, sums.All);
        });
        for (uint vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            if (sums[vertex] != 0)
                return FindAt(readers[0], graph, vertex);
        }
        return null;
    }

    /// <summary>Adds a hash of each arc to the sum of its lower end, with a sign for its direction.</summary>
    private static void AddHashes(NeighborReader reader, uint from, Buffer<long> sums)
    {
        for (int count = reader.First(from); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint to = reader.Targets[i];
                uint lower = Math.Min(from, to);
                ulong hashOfEnds = Rng.Hash(Math.Max(from, to), lower);
                long hash = (long)Rng.Hash(hashOfEnds, (ulong)reader.Weights[i]);
                Interlocked.Add(ref sums[lower], from < to ? hash : -hash);
            }
        }
    }

    private static UnmatchedArc? FindAt(NeighborReader reader, Graph graph, uint vertex)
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
            bool isListed = outgoing.TryGetValue(other, out long weight);
            if (isListed && weight != back)
                return new UnmatchedArc(vertex, other, weight, back);
            if (!isListed && back != null)
                return new UnmatchedArc(other, vertex, back.Value, null);
        }
        return null;
    }

    private static long? WeightOf(NeighborReader reader, uint from, uint to)
    {
        for (int count = reader.First(from); count > 0; count = reader.Next())
        {
            int index = reader.Targets.Slice(0, count).IndexOf(to);
            if (index >= 0)
                return reader.Weights[index];
        }
        return null;
    }
}

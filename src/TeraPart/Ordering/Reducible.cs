using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// Finds the vertices that a <see cref="Reduction"/> takes away. A sample tells first whether they are enough.
/// </summary>
internal static class Reducible
{
    /// <summary>A contraction is worth its time if this share of the vertices may go.</summary>
    private const double Enough = 0.12;

    private const int Samples = 400;

    /// <summary>
    /// A clique is looked for among so many neighbours, none of which has more than that many itself.
    /// </summary>
    private const int MostOfAClique = 8, MostAroundAClique = 64;

    /// <summary>For each vertex, the first one with the same closed neighbourhood.</summary>
    public static NativeArray<uint>? Twins(RunContext run, Graph graph)
    {
        using var readers = run.PerWorker(() => new TwoReaders(graph, run.Memory));
        if (!AreEnough(run, graph, (worker, vertex) => HasEarlierTwin(graph, readers[worker], vertex)))
            return null;

        // Two neighbourhoods that differ have the same 64 bits far less often than the machine makes an error.
        using var hashes = run.NewShared<ulong>(graph.VertexCount);
        ForVertices(run, graph, (worker, vertex) => hashes[vertex] = HashOf(readers[worker].Outer, vertex));
        var labels = run.NewShared<uint>(graph.VertexCount);
        ForVertices(run, graph, (worker, vertex) => labels[vertex] = FirstAlike(readers[worker].Outer, vertex, hashes));
        return labels;
    }

    /// <summary>
    /// Of those that are cheap, some of which no two are neighbours. Each has a neighbour as its label.
    /// </summary>
    public static (NativeArray<uint> Labels, NativeArray<bool> IsEliminated)? CheapVertices(RunContext run, Graph graph)
    {
        using var readers = run.PerWorker(() => new TwoReaders(graph, run.Memory));
        if (!AreEnough(run, graph, (worker, vertex) => IsCheap(graph, readers[worker].Outer, vertex)))
            return null;
        using var isCheap = run.NewShared<bool>(graph.VertexCount);
        ForVertices(run, graph, (worker, vertex) => isCheap[vertex] = IsCheap(graph, readers[worker].Outer, vertex));

        var (labels, isEliminated) = (run.NewShared<uint>(graph.VertexCount), run.NewShared<bool>(graph.VertexCount));
        (long, ulong) RankOf(uint vertex) => (graph.Degree(vertex), Rng.Hash(graph.VertexCount, vertex));
        ForVertices(run, graph, (worker, vertex) =>
        {
            Span<uint> neighbors = stackalloc uint[MostOfAClique];
            neighbors = neighbors[..(isCheap[vertex] ? List(readers[worker].Outer, vertex, neighbors) : 0)];
            bool goes = isCheap[vertex];
            foreach (uint neighbor in neighbors)
                goes &= !isCheap[neighbor] || RankOf(vertex).CompareTo(RankOf(neighbor)) < 0;
            isEliminated[vertex] = goes;
            labels[vertex] = !goes ? vertex : neighbors.IsEmpty ? Graph.None : neighbors[0];
        });
        return (labels, isEliminated);
    }

    private static bool AreEnough(RunContext run, Graph graph, Func<int, uint, bool> mayGo)
    {
        const int Grain = 16;
        long found = run.Team.Sum(Samples, Grain, (worker, begin, end) =>
        {
            long count = 0;
            for (long sample = begin; sample < end; sample++)
                count += mayGo(worker, (uint)(Rng.Hash(0, (ulong)sample) % graph.VertexCount)) ? 1 : 0;
            return count;
        });
        return found >= Enough * Samples;
    }

    private static void ForVertices(RunContext run, Graph graph, Action<int, uint> visit) =>
        run.Team.For(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                visit(worker, vertex);
        });

    private static ulong HashOf(NeighborReader reader, uint vertex)
    {
        ulong hash = Rng.Hash(0, vertex);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint neighbor in reader.Targets.Slice(0, count))
                hash += Rng.Hash(0, neighbor);
        }
        return hash;
    }

    private static bool HasEarlierTwin(Graph graph, TwoReaders readers, uint vertex)
    {
        // In a regular dense graph even a sample would be dear. Twins mostly have near numbers.
        const int MostTests = 16;
        var outer = readers.Outer;
        long degree = graph.Degree(vertex);
        ulong hash = HashOf(readers.Inner, vertex);
        for (int arc = outer.First(vertex) - 1, tests = 0; arc >= 0 && tests < MostTests; arc--)
        {
            uint other = outer.Targets[arc];
            if (other > vertex || graph.Degree(other) != degree)
                continue;
            if (HashOf(readers.Inner, other) == hash)
                return true;
            tests++;
        }
        return false;
    }

    private static uint FirstAlike(NeighborReader reader, uint vertex, NativeArray<ulong> hashes)
    {
        uint first = vertex;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint neighbor in reader.Targets.Slice(0, count))
                first = hashes[neighbor] == hashes[vertex] ? Math.Min(first, neighbor) : first;
        }
        return first;
    }

    private static int List(NeighborReader reader, uint vertex, Span<uint> neighbors)
    {
        int listed = 0;
        for (int count = reader.First(vertex); count > 0; listed += count, count = reader.Next())
            reader.Targets.Slice(0, count).CopyTo(neighbors[listed..]);
        return listed;
    }

    private static bool IsCheap(Graph graph, NeighborReader reader, uint vertex)
    {
        long degree = graph.Degree(vertex);
        if (degree <= 1 || degree > MostOfAClique)
            return degree <= 1;
        Span<uint> neighbors = stackalloc uint[MostOfAClique];
        neighbors = neighbors[..List(reader, vertex, neighbors)];

        // The new edge must not weigh more than the two that it replaces.
        var (first, second) = (graph.Weight(neighbors[0]), graph.Weight(neighbors[1]));
        if (degree == 2 && first * second <= graph.Weight(vertex) * (first + second))
            return true;
        foreach (uint neighbor in neighbors[1..])
        {
            if (graph.Degree(neighbor) > MostAroundAClique || CountAmong(reader, neighbor, neighbors) < degree - 1)
                return false;
        }
        return true;
    }

    private static int CountAmong(NeighborReader reader, uint vertex, Span<uint> others)
    {
        int found = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint other in others)
                found += reader.Targets.Slice(0, count).Contains(other) ? 1 : 0;
        }
        return found;
    }

    private sealed class TwoReaders(Graph graph, MemoryLedger memory) : IDisposable
    {
        public NeighborReader Outer { get; } = new(graph, memory);

        public NeighborReader Inner { get; } = new(graph, memory);

        public void Dispose()
        {
            Outer.Dispose();
            Inner.Dispose();
        }
    }
}

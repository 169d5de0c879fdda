using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Finds an edge on whose weight, or on which at all, its two ends disagree.</summary>
internal static class UnmatchedEdge
{
    /// <summary>All ranks ask together, and get the same words.</summary>
    /// <param name="firstId">What a message calls the first vertex.</param>
    public static string Describe(RunContext run, DistributedGraph graph, int firstId)
    {
        ulong suspect = FirstSuspect(run, graph);
        using var lists = run.PerWorker(() => new NativeList<Witness>(run.Memory));
        ForArcs(run, graph, (worker, vertex, target, weight) =>
        {
            if (graph.GlobalOf(vertex) == suspect)
                lists[worker].Add(new Witness(graph.GlobalOf(target), weight, IsListedBySuspect: true));
            if (graph.GlobalOf(target) == suspect)
                lists[worker].Add(new Witness(graph.GlobalOf(vertex), weight, IsListedBySuspect: false));
        });
        using var own = NativeList<Witness>.Join(run.Memory, [.. lists.Created]);
        using var all = graph.Ranks.Concatenate(run.Memory, own.All);

        ulong Name(ulong id) => id - graph.Owners.Origin + (ulong)firstId;
        var ends = all.All.Span.ToArray().GroupBy(witness => witness.Other).OrderBy(pair => pair.Key)
            .First(pair => pair.Count() == 1 || pair.First().Weight != pair.Last().Weight).ToArray();
        var (from, to) = ends[0].IsListedBySuspect ? (suspect, ends[0].Other) : (ends[0].Other, suspect);
        return ends.Length == 1
            ? $"vertex {Name(from)} lists neighbour {Name(to)}, but {Name(to)} does not list {Name(from)}"
            : $"the edge from {Name(from)} to {Name(to)} weighs {ends[0].Weight}, but {ends[1].Weight} on its way back";
    }

    /// <summary>An arc adds a hash of its edge at its source, and takes it away at its target.</summary>
    private static ulong FirstSuspect(RunContext run, DistributedGraph graph)
    {
        using var sums = run.NewShared<ulong>(graph.Local.VertexCount);
        ForArcs(run, graph, (_, vertex, target, weight) =>
        {
            var (one, other) = (graph.GlobalOf(vertex), graph.GlobalOf(target));
            ulong hash = Rng.Hash(Rng.Hash(Rng.Hash(0, Math.Min(one, other)), Math.Max(one, other)), (ulong)weight);
            Interlocked.Add(ref sums[vertex], hash);
            Interlocked.Add(ref sums[target], 0 - hash);
        });
        graph.ToOwners(ghost => sums[ghost], (vertex, sum) => Interlocked.Add(ref sums[vertex], sum));
        int first = sums.Slice(0, graph.OwnCount).IndexOfAnyExcept(0UL);
        return (ulong)graph.Ranks.Gather(first < 0 ? long.MaxValue : (long)graph.GlobalOf((uint)first)).Min();
    }

    private static void ForArcs(RunContext run, DistributedGraph graph, Action<int, uint, uint, long> visit)
    {
        using var readers = run.PerWorker(() => new NeighborReader(graph.Local, run.Memory));
        run.Team.For(graph.OwnCount, graph.Local.RangeSize(run), (worker, begin, end) =>
        {
            var reader = readers[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                for (int count = reader.First(vertex); count > 0; count = reader.Next())
                {
                    for (int arc = 0; arc < count; arc++)
                        visit(worker, vertex, reader.Targets[arc], reader.Weights[arc]);
                }
            }
        });
    }

    private readonly record struct Witness(ulong Other, long Weight, bool IsListedBySuspect);
}

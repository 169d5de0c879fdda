using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Pairs each vertex with a neighbour drawn at random. Clustering by the strongest ties can hide one and the same cut
/// from every start, and this has no such bias. It is serial, so it is for small graphs.
/// </summary>
internal static class RandomMatcher
{
    /// <summary>Pairs make many levels, each nearly as dense as the one before.</summary>
    private const double MostQuickRuns = 2;

    public static bool Suits(RunContext run, Problem problem) =>
        !problem.IsSpread && problem.Pins == null && !run.Budget.HasUserLimit
        && LevelShape.Of(problem.Graph).SweepCost <= MostQuickRuns * run.Thresholds.QuickArcs;

    /// <summary>Returns a label for each vertex. No pair weighs more than the limit.</summary>
    public static NativeArray<uint> Match(RunContext run, Graph graph, long weightLimit, SetAside setAside, ulong seed)
    {
        var labels = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.Fill(labels, Graph.None);
        using var order = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.ForEach(order.Length, vertex => order[vertex] = vertex);
        var rng = new Rng(seed);
        rng.Shuffle(order.All.Span);

        using var bulk = new Bulk(run, graph);
        using var reader = new NeighborReader(graph, run.Memory);
        foreach (uint vertex in order.All.Span)
        {
            if (labels[vertex] != Graph.None || setAside.Contains(vertex))
                continue;
            uint partner = vertex;
            int seen = 0;
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                foreach (uint next in reader.Targets.Slice(0, count))
                {
                    bool isFree = labels[next] == Graph.None && bulk[vertex] + bulk[next] <= weightLimit;
                    if (isFree && rng.Below(++seen) == 0)
                        partner = next;
                }
            }
            labels[vertex] = labels[partner] = vertex;
        }
        return labels;
    }
}

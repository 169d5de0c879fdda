using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Label propagation across ranks. A cluster belongs to the owner of the vertex that it is named after, and any rank
/// that has that vertex as a ghost may join it. So labels and weights need no other route than the ghosts' own.
/// </summary>
internal sealed class ClusterExchange(RunContext run, DistributedGraph graph, int batches) : IClusterExchange, IDisposable
{
    /// <summary>What each ghost's cluster was said to weigh. The difference since is this rank's doing.</summary>
    private readonly NativeArray<int> _told = run.Memory.Allocate<int>(graph.Stranger - graph.OwnCount);
    private bool _hasBegun;

    public int Batches => batches;

    public void Synchronize(Clustering clustering)
    {
        var (labels, weights, limit) = (clustering.Labels, clustering.Weights, clustering.Limit);
        weights[graph.Stranger] = limit + 1;
        if (_hasBegun)
        {
            graph.ToOwners(ghost => weights[ghost] - _told[ghost - graph.OwnCount], (vertex, change) =>
            {
                if (change != 0)
                    Interlocked.Add(ref weights[vertex], change);
            });
            graph.ToGhosts(vertex => graph.GlobalOf(labels[vertex]), (ghost, name) => labels[ghost] = graph.LocalOf(name));
        }
        _hasBegun = true;
        // Others may join at the same time, so a rank is shown only its share of a foreign cluster's room.
        int sharers = Math.Clamp(graph.Ranks.Size - 1, 1, Math.Max(1, limit / 4));
        graph.ToGhosts(vertex => weights[vertex], (ghost, weight) =>
            weights[ghost] = _told[ghost - graph.OwnCount] = weight >= limit ? weight : limit - (limit - weight + sharers - 1) / sharers);
    }

    public bool Finish(Clustering clustering)
    {
        if (graph.Totals.IsolatedVertices > 0)
            run.Team.For(graph.OwnCount, ParallelArrays.LightGrain, (_, begin, end) => PackIsolated(clustering, (uint)begin, (uint)end));
        long own = graph.OwnCount - run.Team.Sum(graph.OwnCount, ParallelArrays.LightGrain, (_, begin, end) => clustering.Weights.Slice(begin, end - begin).Count(0));
        run.Team.ForEach(_told.Length, place => clustering.Weights[graph.OwnCount + place] = clustering.Limit + 1);
        return graph.Ranks.Reduce(own, Reduction.Sum) > graph.Owners.VertexCount / 2;
    }

    /// <summary>They cut nothing wherever they go, and would swell every level. Small packs still fill any gap in a block.</summary>
    private void PackIsolated(Clustering clustering, uint begin, uint end)
    {
        for (uint vertex = begin, pack = Graph.None; vertex < end; vertex++)
        {
            if (graph.Local.Degree(vertex) > 0)
                continue;
            if (pack != Graph.None && clustering.Weights[pack] + clustering.WeightOf(vertex) <= clustering.Limit / 4)
                clustering.MoveAlone(vertex, clustering.WeightOf(vertex), vertex, pack);
            else
                pack = vertex;
        }
    }

    public void Dispose() => _told.Dispose();
}

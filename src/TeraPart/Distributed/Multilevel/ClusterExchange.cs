using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Label propagation across ranks. A cluster belongs to the owner of the vertex that it is named after, and any rank
/// that has that vertex as a ghost may join it. So labels and weights need no other route than the ghosts' own.
/// </summary>
internal sealed class ClusterExchange(RunContext run, DistributedGraph graph, Clustering clustering, int? batches)
    : IExchange, IDisposable
{
    /// <summary>What each ghost's cluster was said to weigh. The difference since is this rank's doing.</summary>
    private readonly NativeArray<int> _told = run.Memory.Allocate<int>(graph.Stranger - graph.OwnCount);

    public int Batches => batches ?? 1;

    /// <summary>The weight of a cluster that nothing can join.</summary>
    private int Closed => clustering.Limit + 1;

    /// <summary>Returns a label for each vertex and ghost.</summary>
    /// <param name="batches">Of a sweep, with an exchange after each. Null if clusters stay within a rank.</param>
    public static NativeArray<uint> Cluster(
        RunContext run, DistributedGraph graph, long weightLimit, int? batches, ulong seed)
    {
        using var clustering = new Clustering(run, graph.Local, weightLimit);
        using var exchange = new ClusterExchange(run, graph, clustering, batches);
        exchange.Propagate(seed);
        exchange.PackIsolated();

        long clusters = graph.Ranks.Reduce(clustering.CountClusters(graph.OwnCount), Reduction.Sum);
        if (TwoHopClusterer.IsNeeded(graph.Owners.VertexCount, clusters))
        {
            // Each rank joins its own singletons, so no ghost may pass for one.
            exchange.CloseGhosts();
            using var alone = MoveOrder.For(run, graph.Local);
            TwoHopClusterer.JoinSingletons(clustering, alone);
        }
        return clustering.Labels;
    }

    public void Exchange()
    {
        var (labels, weights) = (clustering.Labels, clustering.Weights);
        graph.ToOwners(ghost => weights[ghost] - _told[ghost - graph.OwnCount], (vertex, change) =>
        {
            if (change != 0)
                Interlocked.Add(ref weights[vertex], change);
        });
        graph.ToGhosts(vertex => graph.GlobalOf(labels[vertex]), (ghost, name) => labels[ghost] = graph.LocalOf(name));
        TellWeights();
    }

    private void Propagate(ulong seed)
    {
        var shape = new LevelShape(graph.Totals, graph.Owners.VertexCount);
        if (batches == null)
            CloseGhosts();
        else
            TellWeights();
        using var order = MoveOrder.For(run, graph.Local, batches == null ? null : this);
        LabelPropagationClusterer.Propagate(clustering, order, shape, seed);
    }

    private void CloseGhosts() =>
        clustering.Weights.Slice(graph.OwnCount, graph.Stranger + 1 - graph.OwnCount).Fill(Closed);

    /// <summary>Others may join at the same time, so a rank is shown only its share of a cluster's room.</summary>
    private void TellWeights()
    {
        var (weights, limit) = (clustering.Weights, clustering.Limit);
        int sharers = Math.Clamp(graph.Ranks.Size - 1, 1, Math.Max(1, limit / 4));
        weights[graph.Stranger] = Closed;
        graph.ToGhosts(vertex => weights[vertex], (ghost, weight) =>
        {
            int room = limit - weight;
            int shown = room <= 0 ? weight : limit - (room + sharers - 1) / sharers;
            weights[ghost] = shown;
            _told[ghost - graph.OwnCount] = shown;
        });
    }

    /// <summary>They cut nothing wherever they go, and would swell every level. Small packs fill any gap.</summary>
    private void PackIsolated()
    {
        if (graph.Totals.IsolatedVertices == 0)
            return;
        int packLimit = clustering.Limit / 4;
        run.Team.For(graph.OwnCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            uint pack = Graph.None;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (graph.Local.Degree(vertex) > 0)
                    continue;
                if (pack != Graph.None && clustering.Weights[pack] + clustering.WeightOf(vertex) <= packLimit)
                    clustering.MoveAlone(vertex, pack);
                else
                    pack = vertex;
            }
        });
    }

    public void Dispose() => _told.Dispose();
}

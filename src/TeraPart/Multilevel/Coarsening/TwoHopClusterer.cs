using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Leaves around a full cluster stay single and would stall the coarsening. Singletons that favour the same cluster
/// are joined with each other instead, and so are isolated vertices.
/// </summary>
internal static class TwoHopClusterer
{
    private const int MostMembers = 4;

    /// <summary>Uses up the clustering's weights. <paramref name="attention"/> serves as scratch.</summary>
    public static void JoinSingletons(RunContext run, Graph graph, Clustering clustering, NativeArray<Attention> attention, PerWorker<Rater> raters)
    {
        // Any other cluster's weight is no longer needed, so its place holds the singleton that waits there, plus 1.
        var (labels, weights) = (clustering.Labels, clustering.Weights);
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                bool isSingle = labels[vertex] == vertex && weights[vertex] == clustering.WeightOf(vertex) && weights[vertex] <= clustering.Limit / 2;
                attention[vertex] = isSingle ? Attention.Active : Attention.Interior;
                weights[vertex] = isSingle ? weights[vertex] : 0;
            }
        });

        Sweep.Over(run, graph, attention, Attention.Active, 0, (int worker, Span<uint> singletons, ref Rng _) =>
        {
            int waitingIsolated = 0;
            foreach (uint vertex in singletons)
            {
                uint favorite = Favorite(raters[worker], vertex);
                if (favorite != Graph.None && attention[favorite] == Attention.Active)
                    continue;
                ref int waiting = ref favorite == Graph.None ? ref waitingIsolated : ref weights[favorite];
                uint leader = (uint)Volatile.Read(ref waiting) - 1;
                int weight = clustering.WeightOf(vertex);
                if (leader != Graph.None && weights[leader] + weight <= Math.Min(clustering.Limit, (long)MostMembers * Math.Max(weight, clustering.WeightOf(leader))))
                    clustering.Move(vertex, weight, vertex, leader);
                else
                    Volatile.Write(ref waiting, (int)(vertex + 1));
            }
            return 0;
        });
    }

    /// <summary>The best-rated adjacent cluster, full or not. None if there is none, or too many to rate.</summary>
    private static uint Favorite(Rater rater, uint vertex)
    {
        rater.Rate(vertex);
        (long Rating, uint Label) best = (-1, Graph.None);
        for (int position = 0; position < rater.Map.Count; position++)
        {
            var (rating, label) = (rater.Map.RatingAt(position), rater.Map.LabelAt(position));
            if (rating > best.Rating || (rating == best.Rating && label < best.Label))
                best = (rating, label);
        }
        return best.Label;
    }
}

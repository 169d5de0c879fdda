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
internal sealed class TwoHopClusterer(Clustering clustering, NativeArray<Attention> attention, PerWorker<Rater> raters) : IOrderedVisitor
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

        var joiner = new TwoHopClusterer(clustering, attention, raters);
        using var ordered = run.IsDeterministic ? new OrderedSweep(run, graph) : null;
        if (ordered != null)
            ordered.Over(attention, Attention.Active, 0, joiner);
        else
            Sweep.Over(run, graph, attention, Attention.Active, 0, joiner.JoinAll);
    }

    public void Arrange(Span<uint> vertices, ref Rng rng)
    {
    }

    public int Propose(int worker, Span<uint> vertices, ref Rng rng, Span<Proposal> proposals)
    {
        for (int i = 0; i < vertices.Length; i++)
            proposals[i] = new Proposal(vertices[i], Favorite(raters[worker], vertices[i]), 0);
        return vertices.Length;
    }

    public int Commit(Span<Proposal> proposals)
    {
        int waitingIsolated = 0;
        foreach (var (vertex, favorite, _) in proposals)
            Join(vertex, favorite, ref waitingIsolated);
        return 0;
    }

    private long JoinAll(int worker, Span<uint> singletons, ref Rng rng)
    {
        int waitingIsolated = 0;
        foreach (uint vertex in singletons)
            Join(vertex, Favorite(raters[worker], vertex), ref waitingIsolated);
        return 0;
    }

    private void Join(uint vertex, uint favorite, ref int waitingIsolated)
    {
        if (favorite != Graph.None && attention[favorite] == Attention.Active)
            return;
        ref int waiting = ref favorite == Graph.None ? ref waitingIsolated : ref clustering.Weights[favorite];
        uint leader = (uint)Volatile.Read(ref waiting) - 1;
        int weight = clustering.WeightOf(vertex);
        if (leader != Graph.None && clustering.Weights[leader] + weight <= Math.Min(clustering.Limit, (long)MostMembers * Math.Max(weight, clustering.WeightOf(leader))))
            clustering.Move(vertex, weight, vertex, leader);
        else
            Volatile.Write(ref waiting, (int)(vertex + 1));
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

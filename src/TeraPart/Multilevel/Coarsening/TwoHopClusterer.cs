using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Leaves around a full cluster stay single and would stall the coarsening. Singletons that favour the same cluster
/// are joined with each other instead, and so are isolated vertices. A wish here names that favourite, or None.
/// </summary>
internal sealed class TwoHopClusterer(Clustering clustering) : IWisher, IRegistrar
{
    private const int MostMembers = 4;

    /// <summary>Keeps the entries of two workers on different cache lines.</summary>
    private const int Padding = 16;

    /// <summary>For each worker, the isolated vertex that waits for company, plus 1.</summary>
    private readonly int[] _waitingIsolated = new int[clustering.Run.Team.Size * Padding];

    public bool VisitsAtRandom => false;

    public static bool IsNeeded(long vertices, long clusters) => clusters > vertices / 2;

    /// <summary>Uses up the clustering's weights and marks.</summary>
    public static void JoinSingletons(Clustering clustering, MoveOrder order)
    {
        // Any other cluster's weight is no longer needed, so its place holds the singleton that waits there, plus 1.
        var (labels, weights) = (clustering.Labels, clustering.Weights);
        var marks = clustering.Mark();
        clustering.Run.Team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                bool isSingle = labels[vertex] == vertex && weights[vertex] == clustering.WeightOf(vertex);
                bool takesPart = isSingle && weights[vertex] <= clustering.Limit / 2;
                marks[vertex] = takesPart ? Attention.Active : Attention.Interior;
                weights[vertex] = takesPart ? weights[vertex] : 0;
            }
        });
        var joiner = new TwoHopClusterer(clustering);
        order.Run(clustering.Sweep, seed: 0, joiner, joiner);
    }

    public void Visit(int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes)
    {
        var rater = clustering.Raters[worker];
        foreach (uint vertex in vertices)
            wishes.Add(new Wish(vertex, Favorite(rater, vertex), 0));
    }

    public void BeginBurst(int worker, int visits) => _waitingIsolated[worker * Padding] = 0;

    public void GrantAtOnce(int worker, Wish wish) => Join(wish, ref _waitingIsolated[worker * Padding]);

    public int GrantInOrder(Span<Wish> wishes)
    {
        int waitingIsolated = 0;
        foreach (var wish in wishes)
            Join(wish, ref waitingIsolated);
        return 0;
    }

    public void FollowUp(int worker, Span<uint> moved)
    {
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

    private void Join(Wish wish, ref int waitingIsolated)
    {
        var (vertex, favorite, _) = wish;
        bool favorsASingleton = favorite != Graph.None && clustering.Attention![favorite] == Attention.Active;
        if (favorsASingleton)
            return;
        ref int waiting = ref favorite == Graph.None ? ref waitingIsolated : ref clustering.Weights[favorite];
        uint leader = (uint)Volatile.Read(ref waiting) - 1;
        if (leader == Graph.None || !TryFollow(vertex, leader))
            Volatile.Write(ref waiting, (int)(vertex + 1));
    }

    private bool TryFollow(uint vertex, uint leader)
    {
        int weight = clustering.WeightOf(vertex);
        int limit = (int)Math.Min(clustering.Limit, (long)MostMembers * Math.Max(weight, clustering.WeightOf(leader)));
        return clustering.Weights[leader] + weight <= limit && clustering.TryMove(vertex, leader, limit);
    }
}

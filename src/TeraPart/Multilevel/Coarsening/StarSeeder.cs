using TeraPart.Graphs;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Seeds a clustering of singletons: a vertex that is still alone takes the neighbours that are too. Only the centres'
/// arcs are read, so this costs a fraction of a round of label propagation. The next round sorts out the strays.
/// </summary>
internal sealed class StarSeeder(Clustering clustering)
{
    /// <summary>A hub takes only a sample of its neighbours, most of which belong elsewhere.</summary>
    private const int MostRays = 32;

    public void Run(ulong seed) => clustering.Sweep.Visit(seed, (int worker, Span<uint> vertices, ref Rng rng) =>
    {
        var reader = clustering.Raters[worker].Reader;
        rng.ShuffleLocally(vertices);
        foreach (uint vertex in vertices)
        {
            if (clustering.Labels[vertex] == vertex && TryClaim(vertex))
                Gather(reader, vertex, ref rng);
        }
        return 0;
    });

    /// <summary>Only one worker can take a singleton's weight off its cluster.</summary>
    private bool TryClaim(uint vertex)
    {
        int weight = clustering.WeightOf(vertex);
        ref int clusterWeight = ref clustering.Weights[vertex];
        return clusterWeight == weight && Interlocked.CompareExchange(ref clusterWeight, 0, weight) == weight;
    }

    private void Gather(NeighborReader reader, uint centre, ref Rng rng)
    {
        int weight = clustering.WeightOf(centre);
        int count = reader.First(centre);
        if (count > MostRays)
        {
            reader.KeepSample(count, MostRays, (ushort)rng.Next());
            count = MostRays;
        }
        reader.GatherLabels(clustering.Labels, count, Graph.None);
        for (int i = 0; i < count; i++)
        {
            uint neighbor = reader.Targets[i];
            if (reader.Labels[i] != neighbor)
                continue;
            int joined = weight + clustering.WeightOf(neighbor);
            if (joined > clustering.Limit || !TryClaim(neighbor))
                continue;
            clustering.Labels[neighbor] = centre;
            weight = joined;
        }
        // Until now the centre weighed nothing, which kept other centres from taking it.
        Volatile.Write(ref clustering.Weights[centre], weight);
    }
}

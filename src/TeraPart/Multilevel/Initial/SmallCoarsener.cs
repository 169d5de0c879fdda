using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>One level of sequential coarsening inside a bisection.</summary>
internal static class SmallCoarsener
{
    private const int None = ClusterRatings.None;

    /// <summary>
    /// One pass of label propagation, in which a vertex that was joined stays put. Numbers the clusters from 0, and
    /// returns how many there are.
    /// </summary>
    public static int Cluster(
        ScratchStack scratch, in SmallGraph graph, long weightLimit, Buffer<int> clusters, ref Rng rng)
    {
        long mark = scratch.Top;
        int n = graph.VertexCount;
        var order = scratch.Take<int>(n);
        var ratings = new ClusterRatings(scratch, n);
        var weights = scratch.Take<long>(n);
        var wasJoined = scratch.TakeFilled(n, false);
        var bulk = graph.Weights.Bulk;
        for (int vertex = 0; vertex < n; vertex++)
        {
            order[vertex] = vertex;
            clusters[vertex] = vertex;
            weights[vertex] = bulk[vertex];
        }
        rng.Shuffle(order.Span);

        int loner = None;
        for (int i = 0; i < n; i++)
        {
            int vertex = order[i];
            if (wasJoined[vertex])
                continue;
            long weight = weights[vertex];
            nint count = ratings.Add(graph.ArcsOf(vertex), clusters, count: 0);
            int best = ratings.TakeBest(count, weights, weightLimit, weight, salt: (uint)rng.Next());
            if (count == 0)
            {
                // Isolated vertices pair up, or they would stall the coarsening.
                bool pairsUp = loner != None && weights[loner] + weight <= weightLimit;
                best = pairsUp ? loner : None;
                loner = pairsUp ? None : vertex;
            }
            if (best == None)
                continue;
            clusters[vertex] = best;
            weights[best] += weight;
            wasJoined[best] = true;
        }

        int clusterCount = Renumber(clusters, numbers: order);
        scratch.Top = mark;
        return clusterCount;
    }

    public static SmallGraph Contract(ScratchStack scratch, in SmallGraph graph, Buffer<int> clusters, int clusterCount)
    {
        var firstMember = scratch.TakeFilled(clusterCount, None);
        var nextMember = scratch.Take<int>(graph.VertexCount);
        for (int vertex = graph.VertexCount - 1; vertex >= 0; vertex--)
        {
            int cluster = clusters[vertex];
            nextMember[vertex] = firstMember[cluster];
            firstMember[cluster] = vertex;
        }

        var ratings = new ClusterRatings(scratch, clusterCount);
        var coarse = new SmallGraph(scratch, graph.Weights.Contract(scratch, clusters, clusterCount), graph.ArcCount);
        long arcCount = 0;
        for (int cluster = 0; cluster < clusterCount; cluster++)
        {
            // A cluster is not its own neighbour.
            ratings.Hide(cluster);
            nint degree = 0;
            for (int vertex = firstMember[cluster]; vertex != None; vertex = nextMember[vertex])
                degree = ratings.Add(graph.ArcsOf(vertex), clusters, degree);
            ratings.Unhide(cluster);

            ratings.TakeArcs(degree, coarse.Arcs.From(arcCount));
            arcCount += degree;
            coarse.EndVertex(cluster, arcCount);
        }
        coarse.Finish(scratch);
        return coarse;
    }

    /// <summary>Replaces each cluster's leader by its rank among the leaders. Returns their number.</summary>
    private static int Renumber(Buffer<int> clusters, Buffer<int> numbers)
    {
        int leaders = 0;
        for (long vertex = 0; vertex < clusters.Length; vertex++)
        {
            numbers[vertex] = leaders;
            leaders += clusters[vertex] == vertex ? 1 : 0;
        }
        for (long vertex = 0; vertex < clusters.Length; vertex++)
            clusters[vertex] = numbers[clusters[vertex]];
        return leaders;
    }
}

using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>One level of sequential coarsening inside a bisection.</summary>
internal static unsafe class SmallCoarsener
{
    /// <summary>One pass of label propagation, in which a vertex that was joined stays put. Returns the number of clusters.</summary>
    public static int Cluster(ScratchStack scratch, in SmallGraph graph, long weightLimit, int* clusters, ref Rng rng)
    {
        long mark = scratch.Top;
        int n = graph.VertexCount;
        int* order = scratch.Take<int>(n), touched = scratch.Take<int>(n + 1), ratings = scratch.TakeFilled(n, 0);
        long* weights = scratch.Take<long>(n);
        byte* joined = scratch.TakeFilled(n, (byte)0);
        for (int vertex = 0; vertex < n; vertex++)
        {
            (order[vertex], clusters[vertex]) = (vertex, vertex);
            weights[vertex] = graph.Bulk[vertex];
        }
        rng.Shuffle(new Span<int>(order, n));
        int loner = -1;
        for (int i = 0; i < n; i++)
        {
            int vertex = order[i];
            if (joined[vertex] != 0)
                continue;
            long weight = graph.Bulk[vertex];
            int count = Rate(graph, vertex, clusters, ratings, touched), best = Choose(touched, count, ratings, weights, weightLimit - weight, weight, (uint)rng.Next());
            // Isolated vertices pair up, or they would stall the coarsening.
            if (count == 0)
                (best, loner) = loner >= 0 && weights[loner] + weight <= weightLimit ? (loner, -1) : (-1, vertex);
            if (best < 0)
                continue;
            clusters[vertex] = best;
            weights[best] += weight;
            joined[best] = 1;
        }

        int clusterCount = 0;
        for (int vertex = 0; vertex < n; vertex++)
        {
            order[vertex] = clusterCount;
            clusterCount += clusters[vertex] == vertex ? 1 : 0;
        }
        for (int vertex = 0; vertex < n; vertex++)
            clusters[vertex] = order[clusters[vertex]];
        scratch.Top = mark;
        return clusterCount;
    }

    public static SmallGraph Contract(ScratchStack scratch, in SmallGraph graph, int* clusters, int clusterCount)
    {
        int* first = scratch.TakeFilled(clusterCount, -1), next = scratch.Take<int>(graph.VertexCount);
        int* ratings = scratch.TakeFilled(clusterCount, 0), touched = scratch.Take<int>(clusterCount + 1);
        for (int vertex = graph.VertexCount - 1; vertex >= 0; vertex--)
            (next[vertex], first[clusters[vertex]]) = (first[clusters[vertex]], vertex);
        var coarse = new SmallGraph(scratch, clusterCount, graph.ArcCount, graph.FurtherCount);
        var output = coarse.Arcs;
        for (int cluster = 0; cluster < clusterCount; cluster++)
        {
            long weight = 0;
            int count = 0;
            ratings[cluster] = 1; // so that it is never listed as its own neighbour
            for (int vertex = first[cluster]; vertex >= 0; vertex = next[vertex])
            {
                weight += graph.Weights[vertex];
                count += Rate(graph, vertex, clusters, ratings, touched + count);
            }
            ratings[cluster] = 0;
            for (int i = 0; i < count; i++)
            {
                *output++ = new SmallArc(touched[i], ratings[touched[i]]);
                ratings[touched[i]] = 0;
            }
            coarse.EndVertex(cluster, weight, output);
        }
        for (int index = 0; index < graph.FurtherCount; index++)
        {
            for (int cluster = 0; cluster < clusterCount; cluster++)
                coarse.FurtherOf(cluster)[index] = 0;
            for (int vertex = 0; vertex < graph.VertexCount; vertex++)
                coarse.FurtherOf(clusters[vertex])[index] += graph.FurtherOf(vertex)[index];
        }
        coarse.Finish(scratch);
        return coarse;
    }

    /// <summary>Adds the vertex's arcs, which all weigh something, to the ratings. Lists and counts the clusters that are new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Rate(in SmallGraph graph, int vertex, int* clusters, int* ratings, int* touched)
    {
        nint count = 0;
        for (SmallArc* arc = graph.Begin(vertex), end = graph.End(vertex); arc < end; arc++)
        {
            int cluster = touched[count] = clusters[arc->Target], before = ratings[cluster];
            count += before == 0 ? 1 : 0;
            ratings[cluster] = before + arc->Weight;
        }
        return (int)count;
    }

    /// <summary>The cluster with room that has the best rating for its weight, or -1. Clears the ratings.</summary>
    private static int Choose(int* touched, int count, int* ratings, long* weights, long heaviest, long own, uint salt)
    {
        long best = -1;
        for (int i = 0; i < count; i++)
        {
            int cluster = touched[i];
            float rating = (float)ratings[cluster] / (weights[cluster] + own + 1);
            ratings[cluster] = 0;
            // The lowest bits of the rating give way to chance, which breaks ties.
            long score = (long)(BitConverter.SingleToUInt32Bits(rating) ^ ((uint)cluster ^ salt) * Scatter.Golden32 >> 22) << 31 | (uint)cluster;
            best = Branchless.Max(best, score | (heaviest - weights[cluster]) >> 63);
        }
        return best < 0 ? -1 : (int)best & int.MaxValue;
    }
}

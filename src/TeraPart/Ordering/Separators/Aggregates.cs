using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// Small clusters for one level of a separator. A separator on a coarse level is as thick as its clusters, so the levels
/// must shrink far more gently than those of a partition.
/// </summary>
internal static class Aggregates
{
    private const int None = -1;

    /// <summary>A vertex with so many times the neighbours of another is likely to belong to a separator.</summary>
    private const int HubFactor = 8;

    private const int Size = 3;
    private const float Near = 0.7f;

    /// <summary>Each free vertex in turn takes its best free neighbours, or else joins a cluster. Returns their number.</summary>
    public static int InOrder(in Rows rows, int weightLimit, Buffer<int> clusters, Buffer<int> weights, uint salt)
    {
        clusters.Span.Fill(None);
        int count = 0, loner = None;
        for (int vertex = 0; vertex < rows.Count; vertex++)
        {
            if (clusters[vertex] != None)
                continue;
            int weight = rows.Weights[vertex];
            int cluster = count;
            clusters[vertex] = cluster;
            weights[cluster] = weight;
            if (!TakeNeighbors(rows, vertex, weightLimit, clusters, weights, salt))
            {
                // Isolated vertices pair up, or they would stall the coarsening.
                bool isIsolated = rows.Degree(vertex) == 0;
                int host = isIsolated ? loner : BestCluster(rows, vertex, weightLimit, clusters, weights);
                cluster = host != None && weights[host] + weight <= weightLimit ? host : cluster;
                loner = isIsolated ? cluster : loner;
                weights[cluster] += cluster == count ? 0 : weight;
                clusters[vertex] = cluster;
            }
            count += cluster == count ? 1 : 0;
        }
        return count;
    }

    /// <summary>
    /// All vertices point to their best neighbours at once. Two that point at each other are a cluster, and along the
    /// chains that lead to them every second vertex takes those that point to it. Returns the number of clusters.
    /// </summary>
    public static int AtOnce(Crew crew, ScratchStack scratch, Rows rows, int weightLimit, Buffer<int> clusters, uint salt)
    {
        long mark = scratch.Top;
        var favorites = scratch.Take<int>(rows.Count);
        var numbers = scratch.Take<int>(rows.Count);
        crew.For(rows.Count, (_, begin, end) =>
        {
            for (int vertex = begin; vertex < end; vertex++)
                favorites[vertex] = FavoriteOf(rows, vertex, weightLimit, salt);
        });
        crew.For(rows.Count, (_, begin, end) =>
        {
            for (int vertex = begin; vertex < end; vertex++)
            {
                clusters[vertex] = HeadOf(vertex, favorites);
                numbers[vertex] = clusters[vertex] == vertex ? 1 : 0;
            }
        });
        int count = crew.SumUp(numbers);
        crew.For(rows.Count, (_, begin, end) =>
        {
            for (int vertex = begin; vertex < end; vertex++)
                clusters[vertex] = numbers[clusters[vertex]];
        });
        scratch.Top = mark;
        return count;
    }

    /// <summary>Heavy edges between light vertices are best. The bits of the result order as the rating does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RatingOf(in Rows rows, Buffer<int> arcs, int arc, float weight) =>
        BitConverter.SingleToInt32Bits((rows.Stride == 1 ? 1 : arcs[arc + 1]) / weight);

    private static bool TakeNeighbors(
        in Rows rows, int vertex, int weightLimit, Buffer<int> clusters, Buffer<int> weights, uint salt)
    {
        var arcs = rows.ArcsOf(vertex);
        int cluster = clusters[vertex];
        int mostDegree = HubFactor * (rows.Degree(vertex) + 1);
        int room = weightLimit - weights[cluster];

        // The two best, each as its rating with some chance in the low bits, above the vertex.
        long best = 0, second = 0;
        for (int arc = 0; arc < arcs.Length; arc += rows.Stride)
        {
            int other = arcs[arc];
            int weight = rows.Weights[other];
            long rating = RatingOf(rows, arcs, arc, weight) ^ (int)(((uint)other ^ salt) * Scatter.Golden32 >> 14);
            long entry = (rating << 32 | (uint)other) & (clusters[other] >> 31) & ((weight - room - 1) >> 31);
            second = Branchless.Max(second, -Branchless.Max(-best, -entry));
            best = Branchless.Max(best, entry);
        }
        int taken = 0;
        float least = Near * BitConverter.Int32BitsToSingle((int)(best >> 32));
        foreach (long entry in (ReadOnlySpan<long>)[best, second])
        {
            int other = (int)entry;
            bool isGood = entry != 0 && BitConverter.Int32BitsToSingle((int)(entry >> 32)) >= least && taken + 1 < Size;
            if (!isGood || weights[cluster] + rows.Weights[other] > weightLimit || rows.Degree(other) > mostDegree)
                continue;
            clusters[other] = cluster;
            weights[cluster] += rows.Weights[other];
            taken++;
        }
        return taken > 0;
    }

    private static int BestCluster(in Rows rows, int vertex, int weightLimit, Buffer<int> clusters, Buffer<int> weights)
    {
        var arcs = rows.ArcsOf(vertex);
        int room = weightLimit - rows.Weights[vertex];
        long best = None;
        for (int arc = 0; arc < arcs.Length; arc += rows.Stride)
        {
            int cluster = clusters[arcs[arc]];
            if (cluster != None && weights[cluster] <= room)
                best = Math.Max(best, (long)RatingOf(rows, arcs, arc, weights[cluster]) << 32 | (uint)cluster);
        }
        return (int)best;
    }

    /// <summary>Both ends rate an edge alike, so the pointers make no ring but pairs. It may be the vertex itself.</summary>
    private static int FavoriteOf(in Rows rows, int vertex, int weightLimit, uint salt)
    {
        var arcs = rows.ArcsOf(vertex);
        float own = rows.Weights[vertex];
        int room = weightLimit - rows.Weights[vertex];
        long best = 0;
        for (int arc = 0; arc < arcs.Length; arc += rows.Stride)
        {
            int other = arcs[arc];
            int weight = rows.Weights[other];
            uint chance = ((uint)(other + vertex) * Scatter.Other32 ^ (uint)(other ^ vertex) ^ salt) * Scatter.Golden32;
            long rating = RatingOf(rows, arcs, arc, own * weight) ^ (int)(chance >> 14);
            best = Branchless.Max(best, (rating << 32 | (uint)other) & ((weight - room - 1) >> 31));
        }
        int favorite = best == 0 ? vertex : (int)best;
        return rows.Degree(favorite) > HubFactor * (rows.Degree(vertex) + 1) ? vertex : favorite;
    }

    private static int HeadOf(int vertex, Buffer<int> favorites)
    {
        // So long a chain is all but impossible, unless the weights rise steadily along it.
        const int MostSteps = 64;
        int favorite = favorites[vertex];
        if (favorites[favorite] == vertex)
            return Math.Min(vertex, favorite);
        int steps = 0;
        for (int at = vertex; favorites[favorites[at]] != at; at = favorites[at])
        {
            if (++steps == MostSteps)
                return vertex;
        }
        return steps == 1 ? Math.Min(favorite, favorites[favorite]) : steps % 2 == 0 ? vertex : favorite;
    }
}

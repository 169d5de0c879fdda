using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// Small clusters for one level of a separator. A separator on a coarse level is as thick as its clusters, so the
/// levels must shrink far more gently than those of a partition.
/// </summary>
internal static class Aggregates
{
    /// <summary>Leaves of 32 random bits enough to change a rating by 3%.</summary>
    private const int DroppedChance = 14;

    /// <summary>A vertex with so many times the neighbours of another is likely to belong to a separator.</summary>
    private const int HubFactor = 4;

    /// <summary>
    /// All vertices point to their best neighbours at once. Two that point at each other are a cluster, and along the
    /// chains that lead to them every second vertex takes those that point to it. Returns the number of clusters.
    /// </summary>
    public static int Find(Crew crew, ScratchStack scratch, Rows rows, int weightLimit, Buffer<int> clusters, uint salt)
    {
        long mark = scratch.Top;
        var favorites = scratch.Take<int>(rows.Count);
        var numbers = scratch.Take<int>(rows.Count);
        crew.ForRows(rows.Count, (_, begin, end) =>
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

    /// <summary>
    /// Both ends rank their edge alike, so the pointers make no ring but pairs. It may be the vertex itself.
    /// </summary>
    private static int FavoriteOf(in Rows rows, int vertex, int weightLimit, uint salt)
    {
        var (weights, mask) = (rows.Weights, rows.Mask);
        int room = weightLimit - weights[vertex];
        long best = 0;
        foreach (int arc in rows.ArcsOf(vertex))
        {
            int other = arc & mask;
            int weight = weights[other];

            // Heavy edges between light vertices are best. A float's bits are nearly its logarithm.
            uint chance = ((uint)(other + vertex) * Scatter.Other32 ^ (uint)(other ^ vertex) ^ salt) * Scatter.Golden32;
            int ratio = BitConverter.SingleToInt32Bits(rows.WeightOfArc(arc)) - BitConverter.SingleToInt32Bits(weight);
            long rating = (1 << 30) + ratio + (int)(chance >> DroppedChance);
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

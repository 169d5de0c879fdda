using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// The weight of some arcs of a small graph, by the cluster that they lead to. The caller keeps the count of rated
/// clusters, so that it stays in a register.
/// </summary>
internal readonly struct ClusterRatings(ScratchStack scratch, int clusterCount)
{
    public const int None = -1;

    /// <summary>So many of a rating's lowest bits give way to chance, which breaks ties.</summary>
    private const int RandomBits = 10;

    private readonly Buffer<int> _ratings = scratch.TakeFilled(clusterCount, 0);

    /// <summary>Has a spare place, since each cluster is written here before it is known to be new.</summary>
    private readonly Buffer<int> _rated = scratch.Take<int>(clusterCount + 1);

    /// <summary>Adds arcs, which must all weigh something. Returns the new count of rated clusters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public nint Add(ReadOnlySpan<SmallArc> arcs, Buffer<int> clusters, nint count)
    {
        var ratings = _ratings;
        var rated = _rated;
        foreach (var arc in arcs)
        {
            int cluster = clusters[arc.Target];
            int before = ratings[cluster];
            rated[count] = cluster;
            count += before == 0 ? 1 : 0;
            ratings[cluster] = before + arc.Weight;
        }
        return count;
    }

    /// <summary>Keeps a cluster from being counted, by making it look rated already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Hide(int cluster) => _ratings[cluster] = 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Unhide(int cluster) => _ratings[cluster] = 0;

    /// <summary>Writes an arc to each rated cluster, and clears the ratings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TakeArcs(nint count, Buffer<SmallArc> output)
    {
        var ratings = _ratings;
        var rated = _rated;
        for (nint i = 0; i < count; i++)
        {
            int cluster = rated[i];
            output[i] = new SmallArc(cluster, ratings[cluster]);
            ratings[cluster] = 0;
        }
    }

    /// <summary>
    /// Of the clusters with room for <paramref name="ownWeight"/>, the one with the best rating for its weight, or
    /// None. Clears the ratings.
    /// </summary>
    public int TakeBest(nint count, Buffer<long> weights, long weightLimit, long ownWeight, uint salt)
    {
        var ratings = _ratings;
        var rated = _rated;
        long heaviest = weightLimit - ownWeight;
        long best = None;
        for (nint i = 0; i < count; i++)
        {
            int cluster = rated[i];
            long weight = weights[cluster];
            float rating = (float)ratings[cluster] / (weight + ownWeight + 1);
            ratings[cluster] = 0;
            best = Branchless.Max(best, NoneIfAbove(weight, heaviest, Bid(rating, cluster, salt)));
        }
        return best == None ? None : ClusterOf(best);
    }

    /// <summary>The rating above the cluster. Positive floats compare as their bits do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Bid(float rating, int cluster, uint salt)
    {
        uint chance = Scatter.ToBits((uint)cluster ^ salt, RandomBits);
        return (long)(BitConverter.SingleToUInt32Bits(rating) ^ chance) << 31 | (uint)cluster;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ClusterOf(long bid) => (int)bid & int.MaxValue;

    /// <summary>Without a branch: the sign of the difference fills all bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long NoneIfAbove(long weight, long heaviest, long bid) => bid | (heaviest - weight) >> 63;
}

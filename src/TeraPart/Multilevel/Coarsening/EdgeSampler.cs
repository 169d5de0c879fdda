using System.Runtime.CompilerServices;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Thins out edges while keeping the expected weight of every cut. An edge below the threshold survives with
/// probability weight / threshold, and then weighs the threshold. Both ends decide alike, from a hash of the pair.
/// </summary>
internal readonly record struct EdgeSampler(long Threshold, ulong Seed)
{
    public static EdgeSampler KeepAll => default;

    public bool DropsEdges => Threshold > 1;

    /// <summary>Samples a vertex's arcs in place, and returns how many are left.</summary>
    public unsafe long Thin(uint vertex, uint* targets, long* weights, long count)
    {
        if (!DropsEdges)
            return count;
        long kept = 0;
        for (long i = 0; i < count; i++)
        {
            targets[kept] = targets[i];
            long weight = weights[kept] = Sample(vertex, targets[i], weights[i]);
            kept += weight > 0 ? 1 : 0;
        }
        return kept;
    }

    /// <summary>The edge's new weight, or 0 if it is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Sample(uint from, uint to, long weight)
    {
        ulong pair = ((ulong)from + to) << 32 ^ (ulong)from * to;
        long draw = (long)Math.BigMul(Rng.Hash(Seed, pair), (ulong)Threshold, out _);
        return Branchless.Max(weight, Threshold) & (draw - weight) >> 63;
    }
}

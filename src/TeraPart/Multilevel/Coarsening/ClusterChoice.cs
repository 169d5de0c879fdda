using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Picks the cluster for one vertex: the best rating among those with room, with ties decided by chance.
/// <paramref name="favorsLight"/> divides a rating by the fourth root of the cluster's weight, so that clusters grow
/// evenly; without edge weights that would decide every tie and leave only pairs. The bits of a float are nearly its
/// logarithm, so a score is one integer, which is negative for a full cluster, and choosing takes no branch.
/// </summary>
internal readonly struct ClusterChoice(Clustering clustering, uint own, int weight, uint salt, bool favorsLight)
{
    /// <summary>Up to this degree, comparing all pairs of labels in vector registers beats a table.</summary>
    public const int MostDirectArcs = 32;

    public const int ScratchLength = 2 * MostDirectArcs;

    /// <summary>So many low bits of a score are left to chance.</summary>
    private const int ChanceBits = 12;

    /// <summary>A position in a rating map takes so many bits below the score.</summary>
    private const int PositionBits = 16;

    /// <summary>A shift by 2 takes the fourth root, and one by 31 leaves nothing.</summary>
    private readonly int _penaltyShift = favorsLight ? 2 : 31;

    public uint FromMap(RatingMap map)
    {
        var clusterWeights = clustering.Weights.All;
        int limit = clustering.Limit;
        long best = -1;
        for (int position = 0; position < map.Count; position++)
        {
            uint label = map.LabelAt(position);
            int isForeign = (label != own).ToBitwiseMask32();
            int joined = clusterWeights[label] + (weight & isForeign);
            int isFull = ((limit - joined) & isForeign) >> 31;
            int score = Logarithm(map.RatingAt(position)) - (Logarithm(joined) >> _penaltyShift);
            score += (int)Scatter.ToBits(label ^ salt, ChanceBits);
            best = Branchless.Max(best, (long)(score | isFull) << PositionBits | (uint)position);
        }
        return best < 0 ? own : map.LabelAt((ushort)best);
    }

    /// <summary>For a vertex whose arcs and labels are all in the reader. They must weigh less than 2^31.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe uint FromArcs(NeighborReader reader, int count, Buffer<int> scratch)
    {
        int* labels = (int*)reader.Labels.Pointer;
        int* arcWeights = scratch.Pointer;
        int* clusterWeights = scratch.Pointer + MostDirectArcs;
        NarrowWeights(reader.Weights.Pointer, count, arcWeights);
        Kernels.Gather((uint*)clustering.Weights.Pointer, (uint*)labels, count, 0, (uint*)clusterWeights);

        var bestScores = Vector256.Create(-1);
        var bestLabels = Vector256.Create((int)own);
        for (nint i = 0; i < count; i += 8)
        {
            var these = Vector256.Load(labels + i);
            var ratings = Vector256<int>.Zero;
            for (nint j = 0; j < count; j += 8)
            {
                ratings += Matches(these, labels + j, arcWeights + j)
                    + Matches(these, labels + j + 4, arcWeights + j + 4);
            }
            var isAbsent = Vector256.Equals(Vector256.Load(arcWeights + i), Vector256<int>.Zero);
            var scores = Scores(these, ratings, Vector256.Load(clusterWeights + i)) | isAbsent;
            bestLabels = Vector256.ConditionalSelect(Vector256.GreaterThan(scores, bestScores), these, bestLabels);
            bestScores = Vector256.Max(scores, bestScores);
        }
        bestLabels.Store(scratch.Pointer);
        return (uint)scratch[LaneOfLargest(bestScores)];
    }

    private static int Logarithm(float value) => BitConverter.SingleToInt32Bits(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Logarithms(Vector256<int> values) => Vector256.ConvertToSingle(values).AsInt32();

    /// <summary>The lanes past the last arc weigh 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void NarrowWeights(long* wide, int count, int* narrow)
    {
        for (nint i = 0; i < count; i += 8)
        {
            var weights = Vector256.Narrow(Vector256.Load(wide + i), Vector256.Load(wide + i + 4));
            (weights & Lanes.Below(count - i).AsInt32()).Store(narrow + i);
        }
    }

    /// <summary>What <see cref="FromMap"/> computes, for eight labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<int> Scores(Vector256<int> labels, Vector256<int> ratings, Vector256<int> clusterWeights)
    {
        var isForeign = ~Vector256.Equals(labels, Vector256.Create((int)own));
        var joined = clusterWeights + (Vector256.Create(weight) & isForeign);
        var isFull = Vector256.GreaterThan(joined, Vector256.Create(clustering.Limit)) & isForeign;
        var hashes = (labels ^ Vector256.Create((int)salt)) * Vector256.Create(Scatter.Golden32).AsInt32();
        var scores = Logarithms(ratings) - (Logarithms(joined) >> _penaltyShift) + (hashes >>> (32 - ChanceBits));
        return scores | isFull;
    }

    /// <summary>For each lane, the weight of those among four arcs that have its label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<int> Matches(Vector256<int> these, int* labels, int* weights) =>
        Match(these, labels[0], weights[0]) + Match(these, labels[1], weights[1])
        + (Match(these, labels[2], weights[2]) + Match(these, labels[3], weights[3]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Match(Vector256<int> these, int label, int arcWeight) =>
        Vector256.Equals(these, Vector256.Create(label)) & Vector256.Create(arcWeight);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LaneOfLargest(Vector256<int> values)
    {
        var top = Lanes.Largest(values);
        uint isLargest = Vector256.Equals(values, Vector256.Create(top, top)).ExtractMostSignificantBits();
        return BitOperations.TrailingZeroCount(isLargest);
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Picks the cluster for one vertex: the best rating among those with room, with ties decided by chance.
/// <paramref name="favorsLight"/> divides a rating by the fourth root of the cluster's weight, so that clusters grow
/// evenly; without edge weights that would decide every tie and leave only pairs. The bits of a float are nearly its
/// logarithm, so a score is one integer, and choosing takes no branch.
/// </summary>
internal readonly unsafe struct ClusterChoice(Clustering clustering, uint own, int weight, uint salt, bool favorsLight)
{
    /// <summary>Up to this degree, comparing all pairs of labels in vector registers beats a table.</summary>
    public const int MostDirectArcs = 32;

    private const uint Fibonacci = Scatter.Golden32;
    private const int ChanceShift = 20;
    private readonly int _penaltyShift = favorsLight ? 2 : 31;

    public uint FromMap(RatingMap map)
    {
        int* clusterWeights = clustering.Weights.Pointer;
        int limit = clustering.Limit;
        long best = -1;
        for (int position = 0; position < map.Count; position++)
        {
            uint label = map.LabelAt(position);
            int foreign = -(label != own ? 1 : 0), joined = clusterWeights[label] + (weight & foreign);
            int score = BitConverter.SingleToInt32Bits(map.RatingAt(position)) - (BitConverter.SingleToInt32Bits(joined) >> _penaltyShift);
            score += (int)((label ^ salt) * Fibonacci >> ChanceShift);
            best = Branchless.Max(best, (long)(score | (limit - joined & foreign) >> 31) << 16 | (uint)position);
        }
        return best < 0 ? own : map.LabelAt((ushort)best);
    }

    /// <summary>For a vertex whose arcs and labels are all in the reader. Their weights must sum to less than 2^31.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint FromArcs(NeighborReader reader, int count, int* scratch)
    {
        int* arcWeights = scratch;
        uint* labels = reader.Labels, clusterWeights = (uint*)scratch + MostDirectArcs;
        for (nint i = 0; i < count; i += 8)
        {
            var present = Lanes.Below(count - i).AsInt32();
            (Vector256.Narrow(Vector256.Load(reader.Weights.Pointer + i), Vector256.Load(reader.Weights.Pointer + i + 4)) & present).Store(arcWeights + i);
        }
        Kernels.Gather((uint*)clustering.Weights.Pointer, labels, count, 0, clusterWeights);

        Vector256<int> bestScores = Vector256.Create(-1), bestLabels = Vector256.Create((int)own);
        for (nint i = 0; i < count; i += 8)
        {
            Vector256<int> these = Vector256.Load((int*)labels + i), ratings = Vector256<int>.Zero;
            for (nint j = 0; j < count; j += 8)
                ratings += Matches(these, labels + j, arcWeights + j) + Matches(these, labels + j + 4, arcWeights + j + 4);
            var foreign = ~Vector256.Equals(these, Vector256.Create((int)own));
            var joined = Vector256.Load((int*)clusterWeights + i) + (Vector256.Create(weight) & foreign);
            var scores = Vector256.ConvertToSingle(ratings).AsInt32() - (Vector256.ConvertToSingle(joined).AsInt32() >> _penaltyShift);
            scores += (these ^ Vector256.Create((int)salt)) * Vector256.Create(Fibonacci).AsInt32() >>> ChanceShift;
            scores |= (Vector256.GreaterThan(joined, Vector256.Create(clustering.Limit)) & foreign) | Vector256.Equals(Vector256.Load(arcWeights + i), Vector256<int>.Zero);
            bestLabels = Vector256.ConditionalSelect(Vector256.GreaterThan(scores, bestScores), these, bestLabels);
            bestScores = Vector256.Max(scores, bestScores);
        }
        var top = Vector128.Max(bestScores.GetLower(), bestScores.GetUpper());
        top = Vector128.Max(top, Vector128.Shuffle(top, Vector128.Create(2, 3, 0, 1)));
        top = Vector128.Max(top, Vector128.Shuffle(top, Vector128.Create(1, 0, 3, 2)));
        bestLabels.Store(scratch);
        return (uint)scratch[BitOperations.TrailingZeroCount(Vector256.Equals(bestScores, Vector256.Create(top, top)).ExtractMostSignificantBits())];
    }

    /// <summary>For each lane, the weight of those among four arcs that have its label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Matches(Vector256<int> these, uint* labels, int* weights) =>
        (Vector256.Equals(these, Vector256.Create((int)labels[0])) & Vector256.Create(weights[0]))
        + (Vector256.Equals(these, Vector256.Create((int)labels[1])) & Vector256.Create(weights[1]))
        + ((Vector256.Equals(these, Vector256.Create((int)labels[2])) & Vector256.Create(weights[2]))
        + (Vector256.Equals(these, Vector256.Create((int)labels[3])) & Vector256.Create(weights[3])));
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Graphs;

internal enum ArcFault
{
    None,
    OutOfRange,
    SelfLoop,
    Repeated,
}

/// <summary>
/// One worker's check of neighbourhoods that come from outside. It sorts them, and sums a hash of each arc with a
/// sign for its direction: over a symmetric graph, in any order, the sums of all workers cancel.
/// </summary>
internal sealed class ArcChecker(MemoryLedger memory, uint vertexCount) : IDisposable
{
    private readonly ArcSorter _sorter = new(memory);
    private Vector256<uint> _hashes, _directions;

    /// <summary>Whether the hashes cancel, and as many arcs lead up as down.</summary>
    public static bool AreSymmetric(IEnumerable<ArcChecker> checkers)
    {
        uint hashes = 0;
        uint directions = 0;
        foreach (var checker in checkers)
        {
            hashes += Vector256.Sum(checker._hashes);
            directions += Vector256.Sum(checker._directions);
        }
        return hashes == 0 && directions == 0;
    }

    /// <summary>
    /// Targets and weights need eight readable elements after them. <paramref name="culprit"/> is the target at fault.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe ArcFault SortAndCheck(uint vertex, Arcs arcs, out uint culprit)
    {
        culprit = 0;
        bool isFlawless = Accumulate(vertex, arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);
        return isFlawless ? ArcFault.None : SortAndFindFault(vertex, arcs, out culprit);
    }

    /// <summary>Adds the arcs to the sums. Returns whether they are in order and free of faults.</summary>
    private unsafe bool Accumulate(uint vertex, uint* targets, long* weights, long count)
    {
        var self = Vector256.Create(vertex);
        var hashes = _hashes;
        var directions = _directions;
        var faults = Vector256<uint>.Zero;
        for (long i = 0; i < count; i += 8)
        {
            // A ninth arc matters as the successor of the eighth.
            long left = Math.Min(count - i, 9);
            var these = Vector256.Load(targets + i);
            var present = Lanes.Below(left);

            var isUnordered = Vector256.GreaterThanOrEqual(these, Vector256.Load(targets + i + 1));
            var isLoop = Vector256.Equals(these, self);
            var isOutside = Vector256.GreaterThanOrEqual(these, Vector256.Create(vertexCount));
            faults |= (isUnordered & Lanes.Below(left - 1)) | ((isLoop | isOutside) & present);

            var lower = Vector256.Min(these, self);
            var higher = Vector256.Max(these, self);
            var hash = Mix(Mix(lower) + higher);
            if (weights != null)
                hash = MixInWeights(hash, (ulong*)weights + i);

            // A lane that leads down is all ones, which is -1.
            var leadsDown = Vector256.Equals(higher, self);
            hashes += NegateWhere(leadsDown, Mix(hash)) & present;
            directions += (leadsDown | Vector256<uint>.One) & present;
        }
        _hashes = hashes;
        _directions = directions;
        return faults == Vector256<uint>.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<uint> MixInWeights(Vector256<uint> hash, ulong* weights)
    {
        var first = Vector256.Load(weights);
        var second = Vector256.Load(weights + 4);
        var lowHalves = Vector256.Narrow(first, second);
        var highHalves = Vector256.Narrow(first >> 32, second >> 32);
        return Mix(Mix(hash + lowHalves) + highHalves);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Mix(Vector256<uint> values)
    {
        values *= 0x2C1B3C6D;
        return values ^ (values >> 15);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> NegateWhere(Vector256<uint> mask, Vector256<uint> values) => (values ^ mask) - mask;

    private ArcFault SortAndFindFault(uint vertex, Arcs arcs, out uint culprit)
    {
        _sorter.Sort(arcs);
        var targets = arcs.Targets;
        culprit = 0;
        for (long i = 0; i < targets.Length; i++)
        {
            culprit = targets[i];
            if (culprit >= vertexCount)
                return ArcFault.OutOfRange;
            if (culprit == vertex)
                return ArcFault.SelfLoop;
            if (i > 0 && culprit == targets[i - 1])
                return ArcFault.Repeated;
        }
        return ArcFault.None;
    }

    public void Dispose() => _sorter.Dispose();
}

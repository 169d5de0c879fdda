using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;
using TeraPart.Threading;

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
internal sealed unsafe class ArcChecker(MemoryLedger memory, uint vertexCount) : IDisposable
{
    private readonly ArcSorter _sorter = new(memory);
    private Vector256<uint> _hashes, _directions;

    /// <summary>Whether the hashes cancel, and as many arcs lead up as down.</summary>
    public static bool AreSymmetric(IEnumerable<ArcChecker> checkers) =>
        checkers.Aggregate((0u, 0u), (sum, checker) => (sum.Item1 + Vector256.Sum(checker._hashes), sum.Item2 + Vector256.Sum(checker._directions))) == (0, 0);

    /// <summary>
    /// <paramref name="weights"/> may be null, and both lists need eight readable elements after them.
    /// <paramref name="culprit"/> is the target at fault.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ArcFault SortAndCheck(uint vertex, uint* targets, long* weights, long count, out uint culprit)
    {
        culprit = 0;
        return Accumulate(vertex, targets, weights, count) ? ArcFault.None : SortAndFindFault(vertex, targets, weights, count, out culprit);
    }

    public ArcFault SortAndCheck(uint vertex, Arcs arcs, out uint culprit) => SortAndCheck(vertex, arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count, out culprit);

    /// <summary>Adds the arcs to the sums. Returns whether they are in order and free of faults.</summary>
    private bool Accumulate(uint vertex, uint* targets, long* weights, long count)
    {
        Vector256<uint> self = Vector256.Create(vertex), hashes = _hashes, directions = _directions, faults = Vector256<uint>.Zero;
        for (long i = 0; i < count; i += 8)
        {
            long left = Math.Min(count - i, 9);
            Vector256<uint> these = Vector256.Load(targets + i), present = Lanes.Below(left);
            Vector256<uint> lower = Vector256.Min(these, self), higher = Vector256.Max(these, self), leadsDown = Vector256.Equals(higher, self);
            faults |= (Vector256.GreaterThanOrEqual(these, Vector256.Load(targets + i + 1)) & Lanes.Below(left - 1))
                | ((Vector256.Equals(these, self) | Vector256.GreaterThanOrEqual(these, Vector256.Create(vertexCount))) & present);
            var hash = Mix(Mix(lower) + higher);
            if (weights != null)
            {
                Vector256<ulong> first = Vector256.Load((ulong*)weights + i), second = Vector256.Load((ulong*)weights + i + 4);
                hash = Mix(Mix(hash + Vector256.Narrow(first, second)) + Vector256.Narrow(first >> 32, second >> 32));
            }
            hashes += ((Mix(hash) ^ leadsDown) - leadsDown) & present;
            directions += (leadsDown | Vector256<uint>.One) & present;
        }
        (_hashes, _directions) = (hashes, directions);
        return faults == Vector256<uint>.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Mix(Vector256<uint> values)
    {
        values *= 0x2C1B3C6D;
        return values ^ values >> 15;
    }

    private ArcFault SortAndFindFault(uint vertex, uint* targets, long* weights, long count, out uint culprit)
    {
        _sorter.Sort(targets, weights, count);
        culprit = 0;
        for (long i = 0; i < count; i++)
        {
            culprit = targets[i];
            var fault = culprit >= vertexCount ? ArcFault.OutOfRange : culprit == vertex ? ArcFault.SelfLoop : i > 0 && culprit == targets[i - 1] ? ArcFault.Repeated : ArcFault.None;
            if (fault != ArcFault.None)
                return fault;
        }
        return ArcFault.None;
    }

    public void Dispose() => _sorter.Dispose();
}

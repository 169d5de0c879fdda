using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Sorts and checks the rows of a file, and sums a signed hash of each arc: over a symmetric graph the sums of all
/// ranks cancel.
/// </summary>
/// <param name="firstId">What the file, and so a message, calls the first vertex.</param>
internal sealed class RowChecker(RunContext run, long vertexCount, int firstId)
{
    private readonly PaddedCounter[] _sums = new PaddedCounter[run.Team.Size];

    public string Remedy { get; init; } = "repair the graph with 'terapart convert --symmetrize'";

    /// <summary>After one whole pass the rows need only be sorted again.</summary>
    public bool IsDone { get; set; }

    /// <summary>All ranks must ask together.</summary>
    public void RequireSymmetry(DistributedGraph graph, Func<string, InvalidInputException> errorOf)
    {
        Debug.Assert(IsDone);
        if ((uint)WrappingSum(graph.Ranks.Gather(WrappingSum(_sums.Select(sum => sum.Value)))) != 0)
            throw errorOf($"{UnmatchedEdge.Describe(run, graph, firstId)}; {Remedy}");
    }

    /// <summary>
    /// Targets count from 0, and become global ids. Both lists need eight readable elements after them. Returns what is
    /// wrong, if anything.
    /// </summary>
    public string? Check(int worker, ulong vertex, Buffer<ulong> targets, Buffer<long> weights)
    {
        Debug.Assert(weights.IsEmpty || weights.Length == targets.Length);
        if (targets.IsEmpty)
            return null;
        if (!AscendStrictly(targets))
        {
            Sort(targets, weights);
            if (FirstRepeated(targets) is { } repeated)
                return $"vertex {Id(vertex)} lists neighbour {Id(repeated)} more than once; {Remedy}";
        }

        ulong highest = targets[targets.Length - 1];
        if (highest >= (ulong)vertexCount)
        {
            return $"vertex {Id(vertex)} lists neighbour {Id(highest)}, "
                + $"but vertices are numbered {firstId} to {vertexCount - 1 + firstId}";
        }
        if (!IsDone)
        {
            _sums[worker].Value += SignedHash(vertex, targets, weights);
            if (targets.Span.Contains(vertex))
                return $"vertex {Id(vertex)} lists itself; {Remedy}";
        }
        MakeGlobal(targets);
        return null;
    }

    /// <summary>In order, and without a loop or a repeat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsTidy(ulong vertex, Buffer<ulong> targets) =>
        AscendStrictly(targets) && !targets.Span.Contains(vertex);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AscendStrictly(Buffer<ulong> targets)
    {
        var falls = Vector256<ulong>.Zero;
        long i = 1;
        for (; i + Vector256<ulong>.Count <= targets.Length; i += Vector256<ulong>.Count)
        {
            var earlier = Vector256.LoadUnsafe(ref targets[i - 1]);
            falls |= Vector256.GreaterThanOrEqual(earlier, Vector256.LoadUnsafe(ref targets[i]));
        }
        bool ascend = falls == Vector256<ulong>.Zero;
        for (; i < targets.Length; i++)
            ascend &= targets[i - 1] < targets[i];
        return ascend;
    }

    public static void Sort(Buffer<ulong> targets, Buffer<long> weights)
    {
        if (weights.IsEmpty)
            targets.Span.Sort();
        else
            targets.Span.Sort(weights.Span);
    }

    private static ulong? FirstRepeated(Buffer<ulong> sorted)
    {
        for (long i = 1; i < sorted.Length; i++)
        {
            if (sorted[i - 1] == sorted[i])
                return sorted[i];
        }
        return null;
    }

    /// <summary>An arc adds a determinant of two hashes of each of its ends, which its reverse takes away.</summary>
    private static uint SignedHash(ulong vertex, Buffer<ulong> targets, Buffer<long> weights)
    {
        var (firsts, seconds) = (Vector256<uint>.Zero, Vector256<uint>.Zero);
        for (long i = 0; i < targets.Length; i += Vector256<uint>.Count)
        {
            var (first, second) = Hashes(Folded(targets, i));
            // An odd factor loses no bit of a hash.
            var factor = weights.IsEmpty ? default : ArcChecker.Mix(Folded(weights.As<ulong>(), i)) << 1;
            factor = (factor | Vector256<uint>.One) & Lanes.Below(Math.Min(targets.Length - i, Vector256<uint>.Count));
            firsts += first * factor;
            seconds += second * factor;
        }
        var own = Hashes(Fold(Vector256.Create(vertex), Vector256.Create(vertex)));
        return Vector256.Sum(own.First * seconds - own.Second * firsts);
    }

    /// <summary>Eight numbers in 32 bits each. Lanes beyond the end hold anything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<uint> Folded(Buffer<ulong> numbers, long start) =>
        Fold(Vector256.Load(numbers.Pointer + start), Vector256.Load(numbers.Pointer + start + Vector256<ulong>.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Fold(Vector256<ulong> lower, Vector256<ulong> upper) =>
        Vector256.Narrow(lower, upper) + Vector256.Narrow(lower >> 32, upper >> 32) * Scatter.Golden32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<uint> First, Vector256<uint> Second) Hashes(Vector256<uint> ids)
    {
        var first = ArcChecker.Mix(ArcChecker.Mix(ids + Vector256.Create(Scatter.Other32)));
        return (first | Vector256<uint>.One, ArcChecker.Mix(first));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeGlobal(Buffer<ulong> targets)
    {
        ulong origin = run.Thresholds.FirstGlobalId;
        if (origin == 0)
            return;
        for (long i = 0; i < targets.Length; i++)
            targets[i] += origin;
    }

    private static long WrappingSum(IEnumerable<long> parts) => parts.Aggregate((sum, part) => unchecked(sum + part));

    private ulong Id(ulong vertex) => vertex + (ulong)firstId;
}

using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// Sorts and checks the rows of a file, and sums a signed hash of each arc: over a symmetric graph the sums of all
/// ranks cancel.
/// </summary>
/// <param name="firstId">What the file, and so a message, calls the first vertex.</param>
internal sealed class RowChecker(RunContext run, long vertexCount, int firstId)
{
    /// <summary>Keeps the sums of two workers on different cache lines.</summary>
    private const int Spacing = 16;

    private const string Remedy = "repair the graph with 'terapart convert --symmetrize'";

    private readonly long[] _sums = new long[run.Team.Size * Spacing];

    /// <summary>After one whole pass the rows need only be sorted again.</summary>
    public bool IsDone { get; set; }

    /// <summary>All ranks must ask together.</summary>
    public bool IsSymmetric(Communicator ranks)
    {
        Debug.Assert(IsDone);
        return WrappingSum(ranks.Gather(WrappingSum(_sums))) == 0;
    }

    /// <summary>Targets count from 0, and become global ids. Returns what is wrong, if anything.</summary>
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
            _sums[worker * Spacing] += SignedHash(vertex, targets, weights, out bool hasLoop);
            if (hasLoop)
                return $"vertex {Id(vertex)} lists itself; {Remedy}";
        }
        MakeGlobal(targets);
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AscendStrictly(Buffer<ulong> targets)
    {
        bool ascend = true;
        for (long i = 1; i < targets.Length; i++)
            ascend &= targets[i - 1] < targets[i];
        return ascend;
    }

    private static void Sort(Buffer<ulong> targets, Buffer<long> weights)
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

    /// <summary>An arc adds a determinant of the hashes of its ends, which its reverse takes away again.</summary>
    private static long SignedHash(ulong vertex, Buffer<ulong> targets, Buffer<long> weights, out bool hasLoop)
    {
        ulong hashes = 0;
        ulong turnedHashes = 0;
        bool listsItself = false;
        for (long i = 0; i < targets.Length; i++)
        {
            ulong other = Rng.Hash(1, targets[i]);
            // An odd factor loses no bit of the hash.
            ulong factor = weights.IsEmpty ? 1 : 2 * (ulong)weights[i] + 1;
            hashes += other * factor;
            turnedHashes += Turn(other) * factor;
            listsItself |= targets[i] == vertex;
        }
        hasLoop = listsItself;
        ulong own = Rng.Hash(1, vertex);
        return (long)(own * turnedHashes - Turn(own) * hashes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Turn(ulong hash) => BitOperations.RotateLeft(hash, 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeGlobal(Buffer<ulong> targets)
    {
        ulong origin = run.Thresholds.FirstGlobalId;
        if (origin == 0)
            return;
        for (long i = 0; i < targets.Length; i++)
            targets[i] += origin;
    }

    private static long WrappingSum(long[] parts) => parts.Aggregate((sum, part) => unchecked(sum + part));

    private ulong Id(ulong vertex) => vertex + (ulong)firstId;
}

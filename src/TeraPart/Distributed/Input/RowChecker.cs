using System.Numerics;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Sorts and checks the rows of a file, and sums a signed hash of each arc: over a symmetric graph the sums of all ranks cancel.</summary>
internal sealed unsafe class RowChecker(RunContext run, long vertexCount, int firstId)
{
    private const int Spacing = 16;

    private readonly long[] _sums = new long[run.Team.Size * Spacing];

    /// <summary>After one whole pass the rows need only be sorted again.</summary>
    public bool IsDone { get; set; }

    public long Sum => _sums.Aggregate((sum, part) => unchecked(sum + part));

    /// <summary>Targets count from 0, and become global ids. Returns what is wrong, if anything.</summary>
    public string? Check(int worker, ulong vertex, ulong* targets, long* weights, long degree)
    {
        bool isSorted = true;
        for (long i = 1; i < degree; i++)
            isSorted &= targets[i - 1] < targets[i];
        if (!isSorted)
        {
            var list = new Span<ulong>(targets, checked((int)degree));
            if (weights == null)
                list.Sort();
            else
                list.Sort(new Span<long>(weights, list.Length));
            for (long i = 1; i < degree; i++)
            {
                if (targets[i - 1] == targets[i])
                    return $"vertex {Id(vertex)} lists neighbour {Id(targets[i])} more than once; repair the graph with 'terapart convert --symmetrize'";
            }
        }
        if (degree > 0 && targets[degree - 1] >= (ulong)vertexCount)
            return $"vertex {Id(vertex)} lists neighbour {Id(targets[degree - 1])}, but vertices are numbered {firstId} to {vertexCount - 1 + firstId}";
        if (!IsDone && !Accumulate(worker, vertex, targets, weights, degree))
            return $"vertex {Id(vertex)} lists itself; repair the graph with 'terapart convert --symmetrize'";
        ulong origin = run.Thresholds.FirstGlobalId;
        for (long i = 0; origin != 0 && i < degree; i++)
            targets[i] += origin;
        return null;
    }

    /// <summary>An arc adds a determinant of the hashes of its ends, which its reverse takes away again.</summary>
    private bool Accumulate(int worker, ulong vertex, ulong* targets, long* weights, long degree)
    {
        ulong own = Rng.Hash(1, vertex), hashes = 0, turned = 0;
        bool hasLoop = false;
        for (long i = 0; i < degree; i++)
        {
            ulong other = Rng.Hash(1, targets[i]), factor = weights == null ? 1 : 2 * (ulong)weights[i] + 1;
            (hashes, turned, hasLoop) = (hashes + other * factor, turned + BitOperations.RotateLeft(other, 32) * factor, hasLoop | targets[i] == vertex);
        }
        _sums[worker * Spacing] += (long)(own * turned - BitOperations.RotateLeft(own, 32) * hashes);
        return !hasLoop;
    }

    private ulong Id(ulong vertex) => vertex + (ulong)firstId;
}

using System.Runtime.CompilerServices;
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
internal sealed unsafe class ArcChecker(MemoryLedger memory, uint vertexCount) : IDisposable
{
    private readonly ArcSorter _sorter = new(memory);

    public ulong Asymmetry { get; private set; }

    /// <summary><paramref name="weights"/> may be null. <paramref name="culprit"/> is the target at fault.</summary>
    public ArcFault SortAndCheck(uint vertex, uint* targets, long* weights, long count, out uint culprit)
    {
        culprit = 0;
        if (count == 0)
            return ArcFault.None;
        if (FirstDescent(targets, count) < count)
        {
            _sorter.Sort(targets, weights, count);
            long repeat = FirstDescent(targets, count);
            if (repeat < count)
                return Blame(targets[repeat], ArcFault.Repeated, out culprit);
        }
        if (targets[count - 1] >= vertexCount)
            return Blame(targets[count - 1], ArcFault.OutOfRange, out culprit);

        ulong sum = 0;
        long i = 0;
        for (; i < count && targets[i] < vertex; i++)
            sum -= Hash(targets[i], vertex, weights, i);
        if (i < count && targets[i] == vertex)
            return Blame(vertex, ArcFault.SelfLoop, out culprit);
        for (; i < count; i++)
            sum += Hash(vertex, targets[i], weights, i);
        Asymmetry += sum;
        return ArcFault.None;
    }

    private static ArcFault Blame(uint target, ArcFault fault, out uint culprit)
    {
        culprit = target;
        return fault;
    }

    private static long FirstDescent(uint* targets, long count)
    {
        long i = 1;
        while (i < count && targets[i] > targets[i - 1])
            i++;
        return i;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Hash(uint lower, uint higher, long* weights, long index)
    {
        ulong hash = Scramble((ulong)lower << 32 | higher);
        return weights == null ? hash : Scramble(hash + (ulong)weights[index]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scramble(ulong value)
    {
        value *= 0xBF58476D1CE4E5B9;
        value = (value ^ value >> 32) * 0x94D049BB133111EB;
        return value ^ value >> 29;
    }

    public void Dispose() => _sorter.Dispose();
}

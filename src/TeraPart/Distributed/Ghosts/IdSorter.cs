using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Distributed;

/// <summary>
/// One worker's way to sort a row of global ids. Most differ only in their low halves, which sort quickly.
/// </summary>
internal sealed class IdSorter(MemoryLedger memory) : IDisposable
{
    private readonly ArcList _lowHalves = new(memory);

    /// <summary>The weights may be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Sort(Buffer<ulong> ids, Buffer<long> weights)
    {
        bool ascend = true;
        for (long index = 1; index < ids.Length; index++)
            ascend &= ids[index - 1] <= ids[index];
        if (!ascend)
            SortUnordered(ids, weights);
    }

    private void SortUnordered(Buffer<ulong> ids, Buffer<long> weights)
    {
        var lowHalves = _lowHalves.Targets.Resize(ids.Length);
        ulong differing = 0;
        for (long index = 0; index < ids.Length; index++)
        {
            lowHalves[index] = (uint)ids[index];
            differing |= ids[index] ^ ids[0];
        }
        if (differing > uint.MaxValue)
        {
            RowChecker.Sort(ids, weights);
            return;
        }
        _lowHalves.Sorter.Sort(new Arcs(lowHalves, weights));
        ulong highHalf = ids[0] & ~(ulong)uint.MaxValue;
        for (long index = 0; index < ids.Length; index++)
            ids[index] = highHalf | lowHalves[index];
    }

    public void Dispose() => _lowHalves.Dispose();
}

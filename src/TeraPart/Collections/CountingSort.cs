using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Collections;

/// <summary>Items to be sorted, known by their index. As a struct, it gets a sort that is compiled for it.</summary>
internal interface IKeyedItems
{
    /// <summary>Asked twice for each item, and placing an item must not change the key of a later one.</summary>
    long KeyOf(long index);

    /// <summary>Puts an item at its position in the sorted order.</summary>
    void Place(long index, long position);
}

/// <summary>
/// The stable sort by small keys. It fills <c>ends</c>, which has an entry for each key, with the position after that
/// key's last item. A radix sort calls it once for each digit.
/// </summary>
internal static class CountingSort
{
    /// <summary>Keeps the counters of two workers on different cache lines.</summary>
    private const int Padding = 16;

    /// <summary>A slice has at least so many items for each of its counters, and so many besides.</summary>
    private const long ItemsPerCounter = 16, FewestItemsPerSlice = 4096;

    /// <summary>On the calling thread.</summary>
    public static void Sort<TItems, TCount>(TItems items, long count, Buffer<TCount> ends)
        where TItems : struct, IKeyedItems, allows ref struct
        where TCount : unmanaged, IBinaryInteger<TCount>
    {
        ends.Clear();
        Count(items, 0, count, ends);
        var sum = TCount.Zero;
        for (long key = 0; key < ends.Length; key++)
            (ends[key], sum) = (sum, sum + ends[key]);
        Place(items, 0, count, ends);
    }

    /// <summary>
    /// On the whole team. Each worker counts and then places one slice of the items. The ends are complete before the
    /// first item is placed.
    /// </summary>
    public static void Sort<TItems, TCount>(
        WorkerTeam team, MemoryLedger memory, TItems items, long count, Buffer<TCount> ends)
        where TItems : struct, IKeyedItems
        where TCount : unmanaged, IBinaryInteger<TCount>
    {
        long keys = ends.Length;
        long slices = Math.Clamp(count / (ItemsPerCounter * keys + FewestItemsPerSlice), 1, team.Size);
        long grain = count / slices + 1;
        using var counters = memory.Allocate<TCount>(slices * (keys + Padding));
        Buffer<TCount> CountersOf(long slice) => counters.All.Part(slice * (keys + Padding), keys);

        team.For(count, grain, (_, begin, end) => Count(items, begin, end, CountersOf(begin / grain)));
        var sum = TCount.Zero;
        for (long key = 0; key < keys; key++)
        {
            for (long slice = 0; slice < slices; slice++)
            {
                ref var counter = ref CountersOf(slice)[key];
                (counter, sum) = (sum, sum + counter);
            }
            ends[key] = sum;
        }
        team.For(count, grain, (_, begin, end) => Place(items, begin, end, CountersOf(begin / grain)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Count<TItems, TCount>(TItems items, long begin, long end, Buffer<TCount> counts)
        where TItems : struct, IKeyedItems, allows ref struct
        where TCount : unmanaged, IBinaryInteger<TCount>
    {
        for (long index = begin; index < end; index++)
            counts[items.KeyOf(index)]++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Place<TItems, TCount>(TItems items, long begin, long end, Buffer<TCount> next)
        where TItems : struct, IKeyedItems, allows ref struct
        where TCount : unmanaged, IBinaryInteger<TCount>
    {
        for (long index = begin; index < end; index++)
            items.Place(index, long.CreateTruncating(next[items.KeyOf(index)]++));
    }
}

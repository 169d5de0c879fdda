using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// The ranks of numbers that lie too far apart for a bit each. One table collects them and a second maps them. Both
/// hold the numbers themselves, so a lookup misses the cache only once.
/// </summary>
internal sealed unsafe class ScatteredIds : IDisposable
{
    /// <summary>So many edges are prefetched in a loop of their own, where no mispredicted probe keeps the misses apart.</summary>
    private const int Burst = 128;
    private const ulong Multiplier = 0xD6E8FEB86659FD93, Inverse = 0xCFEE444D8B59A89B;

    private readonly NativeArray<Entry> _ranks;

    public ScatteredIds(RunContext run, EdgeSpool spool)
    {
        Numbers = SortedNumbers(run, spool);
        _ranks = run.Memory.Allocate<Entry>(2 * Numbers.Length + 1);
        run.Team.ForEach(Numbers.Length, rank =>
        {
            long place = HomeOf(Numbers[rank]);
            while (Interlocked.CompareExchange(ref _ranks[place].RankFromOne, (uint)rank + 1, 0) != 0)
                place = After(place);
            _ranks[place].Number = Numbers[rank];
        });
    }

    /// <summary>In ascending order. Whoever takes them disposes them.</summary>
    public NativeArray<ulong> Numbers { get; }

    /// <summary>For edges of the spool.</summary>
    public void ToRanks(Span<RawEdge> edges)
    {
        for (int count; (count = Math.Min(Burst, edges.Length)) > 0; edges = edges[count..])
        {
            foreach (ref var edge in edges[..count])
            {
                Cache.Prefetch(_ranks.Pointer + HomeOf(edge.Source), HashSlots.LikelyProbes * sizeof(Entry));
                Cache.Prefetch(_ranks.Pointer + HomeOf(edge.Target), HashSlots.LikelyProbes * sizeof(Entry));
            }
            foreach (ref var edge in edges[..count])
                (edge.Source, edge.Target) = (RankOf(edge.Source), RankOf(edge.Target));
        }
    }

    private static NativeArray<ulong> SortedNumbers(RunContext run, EdgeSpool spool)
    {
        using var slots = new HashSlots(run.Memory, valueBits: 0);
        spool.ForEach((_, edges) => Collect(slots, edges));
        var hashes = slots.TakePacked(out long count);
        // The hash of 0 is that of a free slot, so it is never in the table.
        int zeros = spool.SmallestId == 0 ? 1 : 0;
        var numbers = run.Memory.Allocate<ulong>(count + zeros);
        run.Team.ForEach(count, index => numbers[zeros + index] = Mix(hashes[index], Inverse));
        numbers.Slice(zeros, count).Sort();
        return numbers;
    }

    private static void Collect(HashSlots slots, Span<RawEdge> edges)
    {
        const int Batch = 1024;
        foreach (ref var edge in edges)
            (edge.Source, edge.Target) = (Mix(edge.Source, Multiplier), Mix(edge.Target, Multiplier));
        for (int count; (count = Math.Min(Batch, edges.Length)) > 0; edges = edges[count..])
        {
            slots.BeginBatch(2 * count);
            slots.EndBatch(knownIds: 2 * count - AddAll(slots, edges[..count]));
        }
    }

    /// <summary>Returns how many hashes took a slot.</summary>
    private static int AddAll(HashSlots slots, Span<RawEdge> hashes)
    {
        int added = 0;
        for (int count; (count = Math.Min(Burst, hashes.Length)) > 0; hashes = hashes[count..])
        {
            foreach (ref var ends in hashes[..count])
            {
                slots.PrefetchHome(ends.Source);
                slots.PrefetchHome(ends.Target);
            }
            foreach (ref var ends in hashes[..count])
                added += Add(slots, ends.Source) + Add(slots, ends.Target);
        }
        return added;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Add(HashSlots slots, ulong hash)
    {
        for (long place = slots.HomeOf(hash); slots[place = slots.NextCandidate(hash, place)] != hash;)
        {
            if (Interlocked.CompareExchange(ref slots[place], hash, 0) == 0)
                return 1;
        }
        return 0;
    }

    /// <summary>No free entry lies between a number's home and its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint RankOf(ulong number)
    {
        long place = HomeOf(number);
        while (_ranks[place].Number != number)
            place = After(place);
        return _ranks[place].RankFromOne - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long HomeOf(ulong number) => HashSlots.HomeOf(Mix(number, Multiplier), _ranks.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long After(long place) => place + 1 == _ranks.Length ? 0 : place + 1;

    /// <summary>A hash that the inverse multiplier undoes.</summary>
    private static ulong Mix(ulong value, ulong multiplier)
    {
        value = (value ^ value >> 32) * multiplier;
        value = (value ^ value >> 32) * multiplier;
        return value ^ value >> 32;
    }

    public void Dispose() => _ranks.Dispose();

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private struct Entry
    {
        public ulong Number;
        public uint RankFromOne;
    }
}

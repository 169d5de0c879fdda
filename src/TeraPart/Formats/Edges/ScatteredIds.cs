using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// The ranks of numbers that lie too far apart for a bit each. One table collects them and a second maps them. Both
/// hold a hash that stands for just one number, so a lookup misses the cache only once.
/// </summary>
internal sealed class ScatteredIds : IDisposable
{
    /// <summary>
    /// So many edges are prefetched in a loop of their own, where no mispredicted probe keeps the misses apart.
    /// </summary>
    private const int BurstEdges = 128;

    /// <summary>The table makes room for a whole batch as if its ids were new, so batches are small.</summary>
    private const int BatchEdges = 1024;

    private const ulong Multiplier = 0xD6E8FEB86659FD93;
    private const ulong InverseMultiplier = 0xCFEE444D8B59A89B;

    private readonly HashSlots<RankSlot> _ranks;

    public ScatteredIds(RunContext run, EdgeSpool spool)
    {
        Numbers = SortedNumbers(run, spool);
        _ranks = new HashSlots<RankSlot>(run.Memory, 2 * Numbers.Length + 1);
        run.Team.ForEach(Numbers.Length, rank => _ranks.AddDistinct(new RankSlot(HashOf(Numbers[rank]), rank)));
    }

    /// <summary>In ascending order. Whoever takes them disposes them.</summary>
    public NativeArray<ulong> Numbers { get; }

    /// <summary>For edges of the spool.</summary>
    public void ToRanks(Span<RawEdge> edges)
    {
        for (int first = 0; first < edges.Length; first += BurstEdges)
        {
            var burst = UpTo(BurstEdges, edges[first..]);
            foreach (ref var edge in burst)
            {
                edge.Source = HashOf(edge.Source);
                edge.Target = HashOf(edge.Target);
                _ranks.PrefetchHome(edge.Source);
                _ranks.PrefetchHome(edge.Target);
            }
            foreach (ref var edge in burst)
            {
                edge.Source = RankOf(edge.Source);
                edge.Target = RankOf(edge.Target);
            }
        }
    }

    public void Dispose() => _ranks.Dispose();

    private static NativeArray<ulong> SortedNumbers(RunContext run, EdgeSpool spool)
    {
        using var table = new GrowingSlots<BareHash>(run.Memory);
        spool.ForAllIds(edges => Collect(table, edges));
        long count = table.Count;
        IdNumbering.RequireSortable(count);
        var hashes = table.Slots.TakePacked(count);

        // The hash of 0 is that of a free slot, so it is never in the table.
        int zeros = spool.SmallestId == 0 ? 1 : 0;
        var numbers = run.Memory.Allocate<ulong>(count + zeros);
        run.Team.ForEach(count, index => numbers[zeros + index] = NumberOf(hashes[index].Hash));
        numbers.Slice(zeros, count).Sort();
        return numbers;
    }

    private static void Collect(GrowingSlots<BareHash> table, Span<RawEdge> edges)
    {
        foreach (ref var edge in edges)
        {
            edge.Source = HashOf(edge.Source);
            edge.Target = HashOf(edge.Target);
        }
        for (int first = 0; first < edges.Length; first += BatchEdges)
        {
            var batch = UpTo(BatchEdges, edges[first..]);
            int ends = 2 * batch.Length;
            table.BeginBatch(ends);
            int added = AddAll(table.Slots, batch);
            table.EndBatch(knownKeys: ends - added);
        }
    }

    /// <summary>Returns how many hashes took a slot.</summary>
    private static int AddAll(HashSlots<BareHash> slots, Span<RawEdge> hashes)
    {
        int added = 0;
        for (int first = 0; first < hashes.Length; first += BurstEdges)
        {
            var burst = UpTo(BurstEdges, hashes[first..]);
            foreach (ref var ends in burst)
            {
                slots.PrefetchHome(ends.Source);
                slots.PrefetchHome(ends.Target);
            }
            foreach (ref var ends in burst)
            {
                added += Add(slots, ends.Source);
                added += Add(slots, ends.Target);
            }
        }
        return added;
    }

    /// <summary>Returns 1 if the hash took a slot, and else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Add(HashSlots<BareHash> slots, ulong hash) =>
        hash != 0 && slots.TryAdd(new BareHash(hash), out _) ? 1 : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint RankOf(ulong hash)
    {
        ref var slot = ref _ranks[_ranks.Find(hash)];
        Debug.Assert(!slot.IsFree);
        return slot.Rank;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<RawEdge> UpTo(int most, Span<RawEdge> edges) => edges[..Math.Min(most, edges.Length)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(ulong number) => Mix(number, Multiplier);

    private static ulong NumberOf(ulong hash) => Mix(hash, InverseMultiplier);

    /// <summary>Each fold of the high half is its own inverse, so the inverse multiplier undoes the whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong value, ulong multiplier)
    {
        value = (value ^ (value >> 32)) * multiplier;
        value = (value ^ (value >> 32)) * multiplier;
        return value ^ (value >> 32);
    }

    /// <summary>Packed into 12 bytes. That leaves the hash unaligned, so a claim goes by the rank.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private struct RankSlot(ulong hash, uint rank) : IHashSlot<RankSlot>
    {
        private ulong _hash = hash;
        private uint _rankFromOne = rank + 1;

        public readonly bool IsFree => _rankFromOne == 0;

        public readonly ulong Hash => _hash;

        public readonly uint Rank => _rankFromOne - 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryClaim(RankSlot content)
        {
            if (Interlocked.CompareExchange(ref _rankFromOne, content._rankFromOne, 0) != 0)
                return false;
            _hash = content._hash;
            return true;
        }
    }
}

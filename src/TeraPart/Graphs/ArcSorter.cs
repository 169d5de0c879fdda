using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>Sorts one neighbourhood by target, without the mispredicted branches of a comparison sort.</summary>
internal sealed class ArcSorter(MemoryLedger memory) : IDisposable
{
    /// <summary>Ranking compares all pairs, so longer lists are sorted by digits.</summary>
    private const int MostByRank = 96;

    /// <summary>The counters of the widest digit still fit in the fastest cache.</summary>
    private const int FewestDigitBits = 6, MostDigitBits = 11;

    private readonly NativeList<uint> _targets = new(memory, MostByRank + 2 * Vector<uint>.Count);
    private readonly NativeList<long> _weights = new(memory, MostByRank);

    /// <summary>Arcs with the same target keep their order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Sort(Arcs arcs)
    {
        if (arcs.Count < 2)
            return;
        bool isSorted = arcs.Count <= MostByRank && TrySortByRank(arcs);
        if (!isSorted)
            SortByDigits(arcs);
    }

    /// <summary>A target's place is the number of smaller ones. Fails, changing nothing, at a repeated one.</summary>
    private bool TrySortByRank(Arcs arcs)
    {
        int count = (int)arcs.Count;
        var targets = arcs.Targets;
        var weights = arcs.Weights;
        var ranks = Buffer<int>.Over(stackalloc int[MostByRank + Vector<int>.Count]);
        var keys = _targets.Resize(count + Vector<int>.Count);
        var oldWeights = _weights.Resize(count);
        for (nint i = 0; i < count; i++)
        {
            keys[i] = FlipSign(targets[i]);
            oldWeights[i] = arcs.HasWeights ? weights[i] : 0;
        }

        // Repeats share the lowest of their ranks, which leaves the sum short.
        if (Rank(keys, count, ranks) != count * (count - 1) / 2)
            return false;
        for (nint i = 0; i < count; i++)
        {
            targets[ranks[i]] = FlipSign(keys[i]);
            if (arcs.HasWeights)
                weights[ranks[i]] = oldWeights[i];
        }
        return true;
    }

    /// <summary>Vectors compare signed numbers only, and this gives them the order of the unsigned ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint FlipSign(uint value) => value ^ (1u << 31);

    /// <summary>Counts for each key the smaller ones, and returns the sum. Both lists have a vector to spare.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe int Rank(Buffer<uint> keys, int count, Buffer<int> ranks)
    {
        int* signed = (int*)keys.Pointer;
        var rankSums = Vector<int>.Zero;
        for (int i = 0; i < count; i += Vector<int>.Count)
        {
            var these = Vector.Load(signed + i);
            var smaller = Vector<int>.Zero;
            // A comparison that holds gives -1.
            for (nint other = 0; other < count; other++)
                smaller -= Vector.GreaterThan(these, new Vector<int>(signed[other]));
            smaller.Store(ranks.Pointer + i);
            var present = Vector.GreaterThan(new Vector<int>(count - i), Vector<int>.Indices);
            rankSums += smaller & present;
        }
        return Vector.Sum(rankSums);
    }

    /// <summary>A radix sort, lowest digit first, back and forth between the arcs and the scratch lists.</summary>
    internal void SortByDigits(Arcs arcs)
    {
        // More counters than arcs would cost more to clear and sum than they save in passes.
        int widestDigit = Math.Clamp(BitOperations.Log2((ulong)arcs.Count) + 1, FewestDigitBits, MostDigitBits);
        int bits = DifferingBits(arcs.Targets);
        int passes = (bits + widestDigit - 1) / widestDigit;
        int digitBits = (bits + passes - 1) / passes;
        var ends = Buffer<uint>.Over(stackalloc uint[1 << MostDigitBits]).Part(0, 1 << digitBits);

        var from = arcs;
        var to = new Arcs(_targets.Resize(arcs.Count), arcs.HasWeights ? _weights.Resize(arcs.Count) : default);
        for (int pass = 0; pass < passes; pass++)
        {
            CountingSort.Sort(new ByDigit(from, to, pass * digitBits, digitBits), arcs.Count, ends);
            (from, to) = (to, from);
        }
        bool endedInScratch = passes % 2 == 1;
        if (!endedInScratch)
            return;
        from.Targets.CopyTo(arcs.Targets);
        if (arcs.HasWeights)
            from.Weights.CopyTo(arcs.Weights);
    }

    /// <summary>How many low bits must be sorted, since all targets agree in the others. At least 1.</summary>
    private static int DifferingBits(Buffer<uint> targets)
    {
        uint differing = 0;
        for (long i = 1; i < targets.Length; i++)
            differing |= targets[i] ^ targets[0];
        return BitOperations.Log2(differing) + 1;
    }

    public void Dispose()
    {
        _targets.Dispose();
        _weights.Dispose();
    }

    private readonly struct ByDigit(Arcs from, Arcs to, int shift, int bits) : IKeyedItems
    {
        private readonly uint _mask = (1u << bits) - 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long KeyOf(long index) => (from.Targets[index] >> shift) & _mask;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Place(long index, long position)
        {
            to.Targets[position] = from.Targets[index];
            if (from.HasWeights)
                to.Weights[position] = from.Weights[index];
        }
    }
}

using System.Numerics;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>Sorts one neighbourhood by target, without the mispredicted branches of a comparison sort.</summary>
internal sealed unsafe class ArcSorter(MemoryLedger memory) : IDisposable
{
    private const int MostByRank = 96, MostDigitBits = 11;

    private readonly NativeList<uint> _targets = new(memory, MostByRank + 2 * Vector<uint>.Count);
    private readonly NativeList<long> _weights = new(memory, MostByRank);

    public void Sort(Arcs arcs) => Sort(arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);

    /// <summary><paramref name="weights"/> may be null.</summary>
    public void Sort(uint* targets, long* weights, long count)
    {
        if (count < 2 || (count <= MostByRank && TrySortByRank(targets, weights, (int)count)))
            return;
        SortByDigits(targets, weights, count);
    }

    /// <summary>A target's place is the number of smaller ones. Fails, changing nothing, if a target is repeated.</summary>
    private bool TrySortByRank(uint* targets, long* weights, int count)
    {
        int* ranks = stackalloc int[MostByRank + Vector<int>.Count];
        int* keys = (int*)_targets.Resize(count + Vector<int>.Count).Pointer;
        long* oldWeights = _weights.Resize(count);
        for (nint i = 0; i < count; i++)
        {
            keys[i] = (int)targets[i] ^ int.MinValue;
            oldWeights[i] = weights == null ? 0 : weights[i];
        }
        var rankSums = Vector<int>.Zero;
        for (int i = 0; i < count; i += Vector<int>.Count)
        {
            Vector<int> these = Vector.Load(keys + i), smaller = Vector<int>.Zero;
            for (nint other = 0; other < count; other++)
                smaller -= Vector.GreaterThan(these, new Vector<int>(keys[other]));
            smaller.Store(ranks + i);
            rankSums += smaller & Vector.GreaterThan(new Vector<int>(count - i), Vector<int>.Indices);
        }
        if (Vector.Sum(rankSums) != count * (count - 1) / 2)
            return false;
        for (nint i = 0; i < count; i++)
        {
            targets[ranks[i]] = (uint)(keys[i] ^ int.MinValue);
            if (weights != null)
                weights[ranks[i]] = oldWeights[i];
        }
        return true;
    }

    private void SortByDigits(uint* targets, long* weights, long count)
    {
        uint differing = 0;
        for (long i = 1; i < count; i++)
            differing |= targets[i] ^ targets[0];
        int bits = BitOperations.Log2(differing) + 1, widest = Math.Clamp(BitOperations.Log2((ulong)count) + 1, 6, MostDigitBits);
        int passes = (bits + widest - 1) / widest, digitBits = (bits + passes - 1) / passes;
        uint* otherTargets = _targets.Resize(count);
        long* otherWeights = weights == null ? null : _weights.Resize(count);
        for (int pass = 0; pass < passes; pass++)
        {
            if (pass % 2 == 0)
                Distribute(targets, weights, otherTargets, otherWeights, count, pass * digitBits, digitBits);
            else
                Distribute(otherTargets, otherWeights, targets, weights, count, pass * digitBits, digitBits);
        }
        if (passes % 2 == 0)
            return;
        Buffer.MemoryCopy(otherTargets, targets, count * sizeof(uint), count * sizeof(uint));
        if (weights != null)
            Buffer.MemoryCopy(otherWeights, weights, count * sizeof(long), count * sizeof(long));
    }

    private static void Distribute(uint* targets, long* weights, uint* toTargets, long* toWeights, long count, int shift, int bits)
    {
        uint mask = (1u << bits) - 1;
        uint* next = stackalloc uint[1 << MostDigitBits];
        new Span<uint>(next, 1 << bits).Clear();
        for (long i = 0; i < count; i++)
            next[targets[i] >> shift & mask]++;
        for (uint digit = 0, sum = 0; digit <= mask; digit++)
            (next[digit], sum) = (sum, sum + next[digit]);
        for (long i = 0; i < count; i++)
        {
            uint place = next[targets[i] >> shift & mask]++;
            toTargets[place] = targets[i];
            if (weights != null)
                toWeights[place] = weights[i];
        }
    }

    public void Dispose()
    {
        _targets.Dispose();
        _weights.Dispose();
    }
}

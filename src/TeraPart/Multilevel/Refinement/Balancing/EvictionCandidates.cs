using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// For each overloaded block, the best few vertices to leave it. Each block has a bounded heap with its worst
/// candidate on top, so most offers are refused after one read and without a lock.
/// </summary>
internal sealed class EvictionCandidates : IDisposable
{
    /// <summary>So many low bits of a priority give way to chance, which breaks ties.</summary>
    private const int ChanceBits = 8;

    private readonly NativeArray<Shelf> _shelves;
    private readonly NativeArray<long> _entries;

    public EvictionCandidates(MemoryLedger memory, int blockCount, Func<uint, int> capacityOf)
    {
        _shelves = memory.Allocate<Shelf>(blockCount);
        long total = 0;
        for (uint block = 0; block < blockCount; block++)
        {
            _shelves[block] = new Shelf { Start = total, Capacity = capacityOf(block), Worst = long.MinValue };
            total += _shelves[block].Capacity;
        }
        _entries = memory.Allocate<long>(total);
    }

    /// <summary>Orders as the priority does, and then by chance. The lower half is the vertex.</summary>
    public static long Entry(float priority, uint vertex)
    {
        // A float orders as its bits do, once those of a negative one are inverted.
        int bits = BitConverter.SingleToInt32Bits(priority);
        int ordered = bits ^ (bits >> 31 >>> 1);
        return (long)(ordered ^ (int)Scatter.ToBits(vertex, ChanceBits)) << 32 | vertex;
    }

    /// <summary>The block's entries, each inverted bit by bit, which is what puts the worst on top.</summary>
    public Span<long> InvertedOf(uint block) => _entries.Slice(_shelves[block].Start, _shelves[block].Count);

    public void Offer(uint block, long entry)
    {
        ref var shelf = ref _shelves[block];
        if (entry <= Volatile.Read(ref shelf.Worst))
            return;
        Atomic.Lock(ref shelf.Gate);
        var heap = _entries.All.Part(shelf.Start, shelf.Capacity);
        if (shelf.Count < heap.Length)
        {
            shelf.Count++;
            new NumberHeap(heap.Part(0, shelf.Count)).Push(~entry);
        }
        else if (entry > ~heap[0])
        {
            new NumberHeap(heap).ReplaceTop(~entry);
        }
        if (shelf.Count == heap.Length)
            shelf.Worst = ~heap[0];
        Atomic.Unlock(ref shelf.Gate);
    }

    public void Dispose()
    {
        _shelves.Dispose();
        _entries.Dispose();
    }

    private struct Shelf
    {
        public long Start, Worst;
        public int Capacity, Count, Gate;
    }
}

using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// The best few vertices to leave, on a shelf for each overloaded block or for each lane of one. A shelf is a bounded
/// heap with its worst candidate on top, so most offers are refused after one read and without a lock.
/// </summary>
internal sealed class EvictionCandidates : IDisposable
{
    /// <summary>So many low bits of a priority give way to chance, which breaks ties.</summary>
    private const int ChanceBits = 8;

    private readonly NativeArray<Shelf> _shelves;
    private readonly NativeArray<long> _entries;

    public EvictionCandidates(MemoryLedger memory, int shelfCount, Func<uint, int> capacityOf)
    {
        _shelves = memory.Allocate<Shelf>(shelfCount);
        long total = 0;
        for (uint index = 0; index < shelfCount; index++)
        {
            _shelves[index] = new Shelf { Start = total, Capacity = capacityOf(index), Worst = long.MinValue };
            total += _shelves[index].Capacity;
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

    /// <summary>The shelf's entries, each inverted bit by bit, which is what puts the worst on top.</summary>
    public Span<long> InvertedOf(uint index) => _entries.Slice(_shelves[index].Start, _shelves[index].Count);

    public void Offer(uint index, long entry)
    {
        ref var shelf = ref _shelves[index];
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

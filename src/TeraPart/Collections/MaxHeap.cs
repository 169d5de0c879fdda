using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Collections;

/// <summary>
/// A max-heap of small integers whose keys can change, over memory that the caller owns. The caller's
/// <c>positions</c> holds each item's place, and a negative number for an item that is not in the heap.
/// </summary>
internal struct MaxHeap(Buffer<MaxHeap.Entry> entries, Buffer<int> positions)
{
    public const int Absent = -1;

    public int Count { get; private set; }

    public readonly int TopItem => entries[0].Item;

    public readonly long TopKey => entries[0].Key;

    public void Push(int item, long key) => SiftUp(Count++, new Entry(key, item));

    /// <summary>Inserts the item, or changes its key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int item, long key)
    {
        int position = positions[item];
        if (position < 0)
            Push(item, key);
        else if (key > entries[position].Key)
            SiftUp(position, new Entry(key, item));
        else
            SiftDown(position, new Entry(key, item));
    }

    public int Pop()
    {
        int item = TopItem;
        Count--;
        if (Count > 0)
            SiftDown(0, entries[Count]);
        positions[item] = Absent;
        return item;
    }

    public void Clear()
    {
        for (int i = 0; i < Count; i++)
            positions[entries[i].Item] = Absent;
        Count = 0;
    }

    private readonly void SiftUp(nint vacant, Entry entry) => Heap.SiftUp(new Store(entries, positions), vacant, entry);

    private readonly void SiftDown(nint vacant, Entry entry) =>
        Heap.SiftDown(new Store(entries, positions), Count, vacant, entry);

    internal readonly record struct Entry(long Key, int Item);

    private readonly struct Store(Buffer<Entry> entries, Buffer<int> positions) : IHeapStore<Entry>
    {
        public Entry this[nint position]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => entries[position];

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            set
            {
                entries[position] = value;
                positions[value.Item] = (int)position;
            }
        }

        public static long KeyOf(Entry entry) => entry.Key;
    }
}

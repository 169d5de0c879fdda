using System.Runtime.CompilerServices;

namespace TeraPart.Multilevel;

/// <summary>
/// A binary max-heap of small integers whose keys can change, over memory that the caller owns. The caller's
/// <c>positions</c> holds each item's place, and a negative number for an item that is not in the heap.
/// </summary>
internal unsafe struct MaxHeap(MaxHeap.Entry* entries, int* positions)
{
    public const int Absent = -1;

    public int Count { get; private set; }

    public readonly int TopItem => entries->Item;

    public readonly long TopKey => entries->Key;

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
        if (--Count > 0)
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

    private readonly void SiftUp(nint position, Entry entry)
    {
        for (nint parent; position > 0 && entries[parent = (position - 1) >> 1].Key < entry.Key; position = parent)
            Place(position, entries[parent]);
        Place(position, entry);
    }

    private readonly void SiftDown(nint position, Entry entry)
    {
        for (nint child; (child = 2 * position + 1) < Count; position = child)
        {
            if (child + 1 < Count)
                child += entries[child + 1].Key > entries[child].Key ? 1 : 0;
            if (entries[child].Key <= entry.Key)
                break;
            Place(position, entries[child]);
        }
        Place(position, entry);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void Place(nint position, Entry entry)
    {
        entries[position] = entry;
        positions[entry.Item] = (int)position;
    }

    internal readonly record struct Entry(long Key, int Item);
}

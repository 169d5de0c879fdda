using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Collections;

/// <summary>Where the entries of a <see cref="Heap"/> lie, and what it means to put one somewhere.</summary>
internal interface IHeapStore<TEntry>
{
    TEntry this[nint position] { get; set; }

    static abstract long KeyOf(TEntry entry);
}

/// <summary>The steps of a binary max-heap, for <see cref="MaxHeap"/> and <see cref="NumberHeap"/>.</summary>
internal static class Heap
{
    /// <summary>Places the entry at the vacant position or above it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SiftUp<TStore, TEntry>(TStore store, nint vacant, TEntry entry)
        where TStore : struct, IHeapStore<TEntry>
    {
        while (vacant > 0)
        {
            nint parent = (vacant - 1) >> 1;
            if (TStore.KeyOf(store[parent]) >= TStore.KeyOf(entry))
                break;
            store[vacant] = store[parent];
            vacant = parent;
        }
        store[vacant] = entry;
    }

    /// <summary>Places the entry at the vacant position or below it, in a heap of so many entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SiftDown<TStore, TEntry>(TStore store, nint count, nint vacant, TEntry entry)
        where TStore : struct, IHeapStore<TEntry>
    {
        for (nint child = 2 * vacant + 1; child < count; child = 2 * vacant + 1)
        {
            if (child + 1 < count)
                child += TStore.KeyOf(store[child + 1]) > TStore.KeyOf(store[child]) ? 1 : 0;
            if (TStore.KeyOf(store[child]) <= TStore.KeyOf(entry))
                break;
            store[vacant] = store[child];
            vacant = child;
        }
        store[vacant] = entry;
    }
}

/// <summary>A max-heap of plain numbers that fills its buffer, for entries that are never looked up again.</summary>
internal readonly struct NumberHeap(Buffer<long> entries) : IHeapStore<long>
{
    public long this[nint position]
    {
        get => entries[position];
        set => entries[position] = value;
    }

    public static long KeyOf(long entry) => entry;

    /// <summary>The buffer's last place must be vacant.</summary>
    public void Push(long entry) => Heap.SiftUp(this, (nint)entries.Length - 1, entry);

    public void ReplaceTop(long entry) => Heap.SiftDown(this, (nint)entries.Length, 0, entry);
}

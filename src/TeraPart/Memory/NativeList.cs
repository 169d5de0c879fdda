using System.Runtime.CompilerServices;

namespace TeraPart.Memory;

/// <summary>A growing unmanaged list for one thread. Growth moves the elements.</summary>
internal sealed unsafe class NativeList<T>(MemoryLedger ledger, long capacity = 64) : IDisposable where T : unmanaged
{
    private NativeArray<T> _items = ledger.AllocateRoom<T>(capacity);

    public long Count { get; private set; }

    /// <summary>Valid until the list grows.</summary>
    public Buffer<T> All
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_items.Pointer, Count);
    }

    public T* Pointer => _items.Pointer;

    public ref T this[long index] => ref _items[index];

    public Span<T> AsSpan() => _items.Slice(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        Resize(Count + 1);
        _items[Count - 1] = item;
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        Resize(Count + items.Length);
        items.CopyTo(_items.Slice(Count - items.Length, items.Length));
    }

    /// <summary>Keeps the existing elements. New ones are undefined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<T> Resize(long count)
    {
        if (count > _items.Length)
            Grow(count);
        Count = count;
        return All;
    }

    public void Clear() => Count = 0;

    /// <summary>Frees each list as it is copied, so that the whole takes little more than they did.</summary>
    public static NativeArray<T> Join(MemoryLedger ledger, IReadOnlyList<NativeList<T>> lists)
    {
        var joined = ledger.ReserveDense<T>(lists.Sum(list => list.Count));
        long filled = 0;
        foreach (var list in lists)
        {
            joined.MarkUsed(filled + list.Count);
            list.All.CopyTo(joined.All.From(filled));
            filled += list.Count;
            list.Dispose();
        }
        return joined;
    }

    private void Grow(long needed)
    {
        long length = Math.Max(needed, _items.Length * 3 / 2);
        if (_items.TryGrow(length))
            return;
        var larger = ledger.Reserve<T>(length);
        larger.MarkUsed(length);
        All.CopyTo(larger.All);
        _items.Dispose();
        _items = larger;
    }

    public void Dispose() => _items.Dispose();
}

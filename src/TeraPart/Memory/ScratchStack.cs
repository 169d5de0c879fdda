namespace TeraPart.Memory;

/// <summary>
/// One thread's bump allocator over a reservation. Taking memory is an addition, and everything taken after a mark is
/// given back at once, so tens of thousands of small bisections allocate nothing.
/// </summary>
internal sealed unsafe class ScratchStack(MemoryLedger ledger, long capacity) : IDisposable
{
    private const int Alignment = 16;
    private readonly NativeArray<byte> _bytes = ledger.ReserveBound<byte>(capacity);

    /// <summary>Read it to set a mark, and write it to return to one.</summary>
    public long Top { get; set; }

    public long TouchedBytes => _bytes.UsedBytes;

    /// <summary>The contents are undefined.</summary>
    public Buffer<T> Take<T>(long count) where T : unmanaged
    {
        var start = Peek<T>(count);
        Top += (count * sizeof(T) + Alignment - 1) & -Alignment;
        if (Top > _bytes.UsedBytes)
            _bytes.MarkUsed(Top);
        return start;
    }

    /// <summary>Where the next Take starts, for output of which only an upper bound is known.</summary>
    public Buffer<T> Peek<T>(long mostCount) where T : unmanaged
    {
        long end = Top + mostCount * sizeof(T);
        if (end > _bytes.Length)
            throw new InsufficientMemoryException($"a scratch reservation of {_bytes.Length >> 20} MiB is used up");
        _bytes.Expose(end);
        return new Buffer<T>((T*)(_bytes.Pointer + Top), mostCount);
    }

    /// <summary>Tells the ledger that so many of the peeked items are touched, and takes none of them.</summary>
    public void MarkPeeked<T>(long count) where T : unmanaged => _bytes.MarkUsed(Top + count * sizeof(T));

    public Buffer<T> TakeFilled<T>(int count, T value) where T : unmanaged
    {
        var items = Take<T>(count);
        items.Span.Fill(value);
        return items;
    }

    /// <summary>Of an empty stack. What it has touched is no longer resident.</summary>
    public void Discard() => _bytes.Discard();

    /// <summary>See <see cref="NativeArray{T}.DiscardPages"/>.</summary>
    public void DiscardPages(long firstByte, long bytes) => _bytes.DiscardPages(firstByte, bytes);

    public void Dispose() => _bytes.Dispose();
}

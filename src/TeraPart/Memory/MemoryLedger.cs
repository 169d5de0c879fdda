namespace TeraPart.Memory;

/// <summary>
/// Hands out a run's unmanaged memory and knows how much of it is live. Disposing the ledger frees whatever is
/// left, so an error or a cancellation leaks nothing.
/// </summary>
internal sealed class MemoryLedger : IDisposable
{
    private readonly HashSet<IDisposable> _blocks = [];
    private readonly Gate _gate = new();
    private readonly MemoryLedger _account;
    private long _live, _recentPeak, _earlierPeak, _managed, _loan;
    private HeapShare? _heap;

    public MemoryLedger() => _account = this;

    /// <summary>Frees its own blocks when it is disposed, but counts them against the parent's limit.</summary>
    public MemoryLedger(MemoryLedger parent)
    {
        _account = parent._account;
        (Limit, Forecast, Reserving, Overhead) = (parent.Limit, parent.Forecast, parent.Reserving, parent.Overhead);
    }

    /// <summary>Live bytes beyond this are refused, which is kinder than being killed by the kernel.</summary>
    public long Limit { get; set; } = long.MaxValue;

    /// <summary>For the message of a refusal: what the whole run is thought to need, given the live bytes.</summary>
    public Func<long, long> Forecast { get; set; } = live => live;

    public Reserving Reserving { get; set; }

    /// <summary>For a run on one thread. A team takes its page faults side by side, which is quicker still.</summary>
    public bool PopulatesAtOnce { get; set; }

    public SpareMappings Spares { get; } = new();

    public long LiveBytes => Volatile.Read(ref _account._live);

    /// <summary>The part of the live bytes that stands for the managed heap.</summary>
    public long ManagedBytes => Volatile.Read(ref _account._managed);

    /// <summary>What may still be taken.</summary>
    public long Room => Limit - LiveBytes;

    /// <summary>What the process takes besides. Messages count it in, to compare with the user's limit.</summary>
    public long Overhead { get; set; }

    public long PeakBytes =>
        Math.Max(Volatile.Read(ref _account._recentPeak), Volatile.Read(ref _account._earlierPeak));

    /// <summary>A zeroed array that will be used in full.</summary>
    public NativeArray<T> Allocate<T>(long length) where T : unmanaged
    {
        var array = AllocateRoom<T>(length);
        if (PopulatesAtOnce)
            array.Populate();
        return array;
    }

    /// <summary>The same for one that may stay nearly empty. It counts in full, but gets pages as it fills.</summary>
    public NativeArray<T> AllocateRoom<T>(long length) where T : unmanaged
    {
        var array = ReserveDense<T>(length);
        array.MarkUsed(length);
        return array;
    }

    /// <summary>A reservation that will be filled from the front, without holes.</summary>
    public NativeArray<T> ReserveDense<T>(long length) where T : unmanaged
    {
        var array = Reserve<T>(length);
        array.PlaceForSharing(denseFrom: 0);
        return array;
    }

    /// <summary>A zeroed array of which most will be used in the end. Only what is marked used is live.</summary>
    public NativeArray<T> Reserve<T>(long length) where T : unmanaged => Own(new NativeArray<T>(this, length));

    /// <summary>
    /// A zeroed upper bound, which may pass all memory. Elements must be marked used or exposed before any touch.
    /// </summary>
    public NativeArray<T> ReserveBound<T>(long mostLength) where T : unmanaged
    {
        var array = Own(new NativeArray<T>(this, mostLength, Reserving));
        array.Expose(0);
        return array;
    }

    /// <summary>Has a block or a temporary file freed in the end, unless it is released before.</summary>
    internal T Own<T>(T resource) where T : IDisposable
    {
        using (_gate.Enter())
            _blocks.Add(resource);
        return resource;
    }

    /// <summary>Moves room to the managed heap, for what a caller keeps there. A negative size moves it back.</summary>
    public void ChargeManaged(long bytes)
    {
        Interlocked.Add(ref _account._managed, bytes);
        Charge(bytes);
        _account._heap?.Grow(bytes);
    }

    /// <summary>
    /// Holds the managed heap to so many bytes. It may have the loan too, until the arrays need that.
    /// </summary>
    public void BoundHeap(long bytes, long loan)
    {
        _heap?.Dispose();
        (_heap, _loan) = (new HeapShare(bytes + loan), loan);
    }

    /// <summary>If the attempt is refused, what it has taken is freed. No other thread may use the ledger.</summary>
    public T Attempt<T>(Func<T> attempt)
    {
        HashSet<IDisposable> before = [.. _blocks];
        try
        {
            return attempt();
        }
        catch (InvalidInputException)
        {
            foreach (var block in _blocks.Except(before).ToArray())
                block.Dispose();
            throw;
        }
    }

    /// <summary>Refuses at once if so many more bytes would pass the limit.</summary>
    public void Require(long bytes)
    {
        long needed = LiveBytes + bytes;
        if (needed <= Limit)
            return;
        string wanted = Words.Size(Math.Max(needed + Overhead, Forecast(needed)));
        string available = Words.Size(Limit + Overhead);
        throw new InsufficientMemoryException(
            $"this graph needs about {wanted}, but only {available} are available to this process");
    }

    /// <summary>The most bytes that were live since the last call.</summary>
    public long TakeRecentPeak()
    {
        long peak = Interlocked.Exchange(ref _account._recentPeak, LiveBytes);
        Atomic.Max(ref _account._earlierPeak, peak);
        return peak;
    }

    internal void Charge(long bytes)
    {
        long live = Interlocked.Add(ref _account._live, bytes);
        if (bytes <= 0)
            return;
        Atomic.Max(ref _account._recentPeak, live);
        Require(0);
        if (live > Limit - _account._loan && Interlocked.Exchange(ref _account._loan, 0) is > 0 and var loan)
        {
            if (!_account._heap!.Grow(-loan))
                Require(loan);
        }
    }

    internal void Release(IDisposable block, long bytes)
    {
        Interlocked.Add(ref _account._live, -bytes);
        using (_gate.Enter())
            _blocks.Remove(block);
    }

    public void Dispose()
    {
        foreach (var block in _blocks.ToArray())
            block.Dispose();
        Spares.Dispose();
        _heap?.Dispose();
    }
}

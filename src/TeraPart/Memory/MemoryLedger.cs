using TeraPart.Threading;

namespace TeraPart.Memory;

/// <summary>
/// Hands out a run's unmanaged memory and knows how much of it is live. Disposing the ledger frees whatever is
/// left, so an error or a cancellation leaks nothing.
/// </summary>
internal sealed class MemoryLedger : IDisposable
{
    private readonly HashSet<IDisposable> _blocks = [];
    private long _live, _peak, _recentPeak;

    public long LiveBytes => Volatile.Read(ref _live);

    public long PeakBytes => Volatile.Read(ref _peak);

    /// <summary>A zeroed array that will be used in full.</summary>
    public NativeArray<T> Allocate<T>(long length) where T : unmanaged
    {
        var array = Reserve<T>(length);
        array.MarkUsed(length);
        array.PreferHugePages(0);
        return array;
    }

    /// <summary>A zeroed upper bound, which may pass physical memory. Only what is marked used counts as live.</summary>
    public NativeArray<T> Reserve<T>(long length) where T : unmanaged
    {
        var array = new NativeArray<T>(this, length);
        lock (_blocks)
            _blocks.Add(array);
        return array;
    }

    /// <summary>The most bytes that were live since the last call.</summary>
    public long TakeRecentPeak() => Interlocked.Exchange(ref _recentPeak, LiveBytes);

    internal void Charge(long bytes)
    {
        long live = Interlocked.Add(ref _live, bytes);
        Atomic.Max(ref _peak, live);
        Atomic.Max(ref _recentPeak, live);
    }

    internal void Release(IDisposable block, long bytes)
    {
        Interlocked.Add(ref _live, -bytes);
        lock (_blocks)
            _blocks.Remove(block);
    }

    public void Dispose()
    {
        foreach (var block in _blocks.ToArray())
            block.Dispose();
    }
}

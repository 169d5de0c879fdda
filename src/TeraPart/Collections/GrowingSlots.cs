using TeraPart.Memory;

namespace TeraPart.Collections;

/// <summary>
/// Lets <see cref="HashSlots{TSlot}"/> grow while many workers fill them. A worker announces a batch of keys before it
/// adds them, and only growth shuts other workers out.
/// </summary>
internal sealed class GrowingSlots<TSlot>(MemoryLedger memory) : IDisposable where TSlot : unmanaged, IHashSlot<TSlot>
{
    private const int FirstLength = 16;

    private readonly ReaderWriterLockSlim _growth = new();
    private long _count;

    /// <summary>A place in them is valid until the end of the batch.</summary>
    public HashSlots<TSlot> Slots { get; } = new(memory, FirstLength);

    /// <summary>The slots in use, once all batches have ended.</summary>
    public long Count => _count;

    /// <summary>Counts the keys as new until they turn out to be known, so that no batch can fill the table.</summary>
    public void BeginBatch(int keys)
    {
        long count = Interlocked.Add(ref _count, keys);
        if (IsCrowded(count))
            Grow();
        _growth.EnterReadLock();
    }

    /// <param name="knownKeys">Those of the batch that took no slot.</param>
    public void EndBatch(long knownKeys)
    {
        Interlocked.Add(ref _count, -knownKeys);
        _growth.ExitReadLock();
    }

    public void Dispose()
    {
        Slots.Dispose();
        _growth.Dispose();
    }

    /// <summary>Searches get long when more than two thirds are in use.</summary>
    private bool IsCrowded(long count) => 3 * count > 2 * Slots.Length;

    /// <summary>Leaves two fifths in use.</summary>
    private void Grow()
    {
        _growth.EnterWriteLock();
        try
        {
            // Workers that wait for the lock go on counting.
            long count = Volatile.Read(ref _count);
            if (IsCrowded(count))
                Slots.Grow(count * 5 / 2);
        }
        finally
        {
            _growth.ExitWriteLock();
        }
    }
}

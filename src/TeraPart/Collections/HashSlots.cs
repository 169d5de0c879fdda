using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Collections;

/// <summary>
/// The slots of a table of ids that many workers fill at once, by linear probing. A slot holds a hash above
/// <paramref name="valueBits"/> of its owner's, and a free one is 0. Only growth shuts other workers out.
/// </summary>
internal sealed unsafe class HashSlots(MemoryLedger memory, int valueBits) : IDisposable
{
    /// <summary>Few searches look at more slots.</summary>
    public const int LikelyProbes = 4;

    private const long MostIds = int.MaxValue;

    private readonly ulong _valueMask = (1UL << valueBits) - 1;
    private readonly ReaderWriterLockSlim _growth = new();
    private NativeArray<ulong> _slots = memory.Allocate<ulong>(16);
    private long _count;

    public ref ulong this[long place] => ref _slots[place];

    /// <summary>Counts the ids as new until they turn out to be known, so that the table never fills up during a batch.</summary>
    public void BeginBatch(int ids)
    {
        if (3 * Interlocked.Add(ref _count, ids) > 2 * _slots.Length)
            Grow();
        _growth.EnterReadLock();
    }

    public void EndBatch(long knownIds)
    {
        Interlocked.Add(ref _count, -knownIds);
        _growth.ExitReadLock();
    }

    public long HomeOf(ulong hash) => HomeOf(hash & ~_valueMask, _slots.Length);

    public static long HomeOf(ulong hash, long slots) => (long)Math.BigMul(hash, (ulong)slots, out _);

    public void PrefetchHome(ulong hash) => Cache.Prefetch(_slots.Pointer + HomeOf(hash), LikelyProbes * sizeof(ulong));

    /// <summary>The first slot from here on that is free or has the hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long NextCandidate(ulong hash, long place)
    {
        for (ulong slot; (slot = _slots[place = place == _slots.Length ? 0 : place]) != 0 && (slot ^ hash) > _valueMask;)
            place++;
        return place;
    }

    /// <summary>Ends all lookups, and hands over the slots with those in use at the front.</summary>
    public NativeArray<ulong> TakePacked(out long count)
    {
        if ((count = _count) > MostIds)
            throw new InvalidInputException($"the edge list has {count} vertices, and for names or scattered ids the limit is {MostIds}");
        for (long place = 0, next = 0; next < count; place++)
            next += (_slots[next] = _slots[place]) != 0 ? 1 : 0;
        return _slots;
    }

    private void Grow()
    {
        _growth.EnterWriteLock();
        try
        {
            // Workers that wait for the lock go on counting.
            long count = Volatile.Read(ref _count);
            if (3 * count <= 2 * _slots.Length)
                return;
            var larger = memory.Allocate<ulong>(count * 5 / 2);
            for (long old = 0; old < _slots.Length; old++)
            {
                long place = HomeOf(_slots[old] & ~_valueMask, larger.Length);
                while (_slots[old] != 0 && larger[place] != 0)
                    place = (place + 1) % larger.Length;
                larger[place] |= _slots[old];
            }
            _slots.Dispose();
            _slots = larger;
        }
        finally
        {
            _growth.ExitWriteLock();
        }
    }

    public void Dispose()
    {
        _slots.Dispose();
        _growth.Dispose();
    }
}

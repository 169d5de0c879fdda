using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Collections;

/// <summary>What a slot of <see cref="HashSlots{TSlot}"/> holds. All zeros mean that it is free.</summary>
internal interface IHashSlot<TSelf> where TSelf : unmanaged, IHashSlot<TSelf>
{
    bool IsFree { get; }

    /// <summary>Its high bits choose the slot's home, so they must be well spread.</summary>
    ulong Hash { get; }

    /// <summary>Fills the slot if it is free. Of workers that try at once, only one succeeds.</summary>
    bool TryClaim(TSelf content);
}

/// <summary>A slot that holds a hash and nothing else. It cannot hold 0.</summary>
internal struct BareHash(ulong hash) : IHashSlot<BareHash>
{
    private ulong _hash = hash;

    public readonly bool IsFree => _hash == 0;

    public readonly ulong Hash => _hash;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryClaim(BareHash content) => Interlocked.CompareExchange(ref _hash, content._hash, 0) == 0;
}

/// <summary>
/// A table with linear probing, which many workers search and fill at once without locks. It knows keys only by their
/// hashes: either the hash is one to one, or the owner compares the keys and goes on with <see cref="FindNext"/>.
/// The owner also sees to it that a slot stays free, and that none is changed or freed while workers fill the table.
/// <see cref="GrowingSlots{TSlot}"/> makes room when the number of keys is not known.
/// </summary>
internal sealed class HashSlots<TSlot> : IDisposable where TSlot : unmanaged, IHashSlot<TSlot>
{
    /// <summary>Few searches look at more slots.</summary>
    private const int LikelyProbes = 4;

    private readonly MemoryLedger _memory;
    private NativeArray<TSlot> _storage;

    /// <summary>The front of the storage. It is less than all only after <see cref="Restart"/>.</summary>
    private Buffer<TSlot> _slots;

    public HashSlots(MemoryLedger memory, long length)
    {
        _memory = memory;
        _storage = memory.Allocate<TSlot>(length);
        _slots = _storage.All;
    }

    public long Length => _slots.Length;

    public ref TSlot this[long place]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _slots[place];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void PrefetchHome(ulong hash) =>
        Cache.Prefetch(_slots.Pointer + HomeOf(hash, Length), LikelyProbes * sizeof(TSlot));

    /// <summary>The place of the first slot with the hash, or else of the free slot where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Find(ulong hash) => FindFrom(hash, HomeOf(hash, Length));

    /// <summary>Goes on with a search whose slot at <paramref name="place"/> turned out to hold another key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long FindNext(ulong hash, long place) => FindFrom(hash, After(place, Length));

    /// <summary>Claims a slot unless one has the hash already. Either way, that slot is at the place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdd(TSlot content, out long place)
    {
        Debug.Assert(!content.IsFree);
        var slots = _slots;
        ulong hash = content.Hash;
        for (place = HomeOf(hash, slots.Length); ; place = After(place, slots.Length))
        {
            ref var slot = ref slots[place];
            if (slot.IsFree && slot.TryClaim(content))
                return true;
            if (slot.Hash == hash)
                return false;
        }
    }

    /// <summary>For a key that is surely new. It reads no hash, so a claim may write the hash afterwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddDistinct(TSlot content)
    {
        Debug.Assert(!content.IsFree);
        var slots = _slots;
        long place = HomeOf(content.Hash, slots.Length);
        while (!slots[place].TryClaim(content))
            place = After(place, slots.Length);
    }

    /// <summary>
    /// Starts an empty table of that length, with no worker in it. Storage that is large enough is used again without
    /// being cleared, so in that case the owner must have freed every slot.
    /// </summary>
    public void Restart(long length)
    {
        if (length > _storage.Length)
        {
            _storage.Dispose();
            _storage = _memory.Allocate<TSlot>(length);
        }
        _slots = _storage.All.Part(0, length);
    }

    /// <summary>With no worker in the table.</summary>
    public void Clear() => _slots.Clear();

    /// <summary>Moves the contents to a longer table, with no worker in it.</summary>
    public void Grow(long length)
    {
        Debug.Assert(length > Length);
        var storage = _memory.Allocate<TSlot>(length);
        var smaller = _slots;
        var larger = storage.All;
        for (long old = 0; old < smaller.Length; old++)
        {
            var content = smaller[old];
            if (content.IsFree)
                continue;
            long place = HomeOf(content.Hash, length);
            while (!larger[place].IsFree)
                place = After(place, length);
            larger[place] = content;
        }
        _storage.Dispose();
        _storage = storage;
        _slots = larger;
    }

    /// <summary>Ends all lookups, and hands over the slots with the <paramref name="count"/> in use in front.</summary>
    public NativeArray<TSlot> TakePacked(long count)
    {
        var slots = _slots;
        long packed = 0;
        for (long place = 0; packed < count; place++)
        {
            // Free slots are copied too and then overwritten, since no branch could predict them.
            var content = slots[place];
            slots[packed] = content;
            packed += content.IsFree ? 0 : 1;
        }
        return _storage;
    }

    public void Dispose() => _storage.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long FindFrom(ulong hash, long place)
    {
        var slots = _slots;
        // In the other order, a slot that is claimed for this hash between the two tests would be passed over.
        while (!slots[place].IsFree && slots[place].Hash != hash)
            place = After(place, slots.Length);
        return place;
    }

    /// <summary>Scales the hash to any length without a division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long HomeOf(ulong hash, long length) => (long)Math.BigMul(hash, (ulong)length, out _);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long After(long place, long length) => place + 1 == length ? 0 : place + 1;
}

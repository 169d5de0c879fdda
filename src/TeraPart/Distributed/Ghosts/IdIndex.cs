using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// A set of global ids that one thread fills. Once sealed, it gives any thread their places in ascending order.
/// </summary>
internal sealed class IdIndex(MemoryLedger memory) : IDisposable
{
    private const int FirstLength = 16;

    private readonly HashSlots<BareHash> _slots = new(memory, FirstLength);

    /// <summary>For each slot, the place of its id. Null until the set is sealed.</summary>
    private NativeArray<uint>? _places;

    public NativeList<ulong> Ids { get; } = new(memory);

    /// <summary>Takes what the workers have gathered, and seals it.</summary>
    public static IdIndex Union(PerWorker<IdIndex> parts, MemoryLedger memory)
    {
        var all = new IdIndex(memory);
        foreach (var part in parts.Created)
        {
            for (long i = 0; i < part.Ids.Count; i++)
                all.Add(part.Ids[i]);
            part.Dispose();
        }
        all.Seal();
        return all;
    }

    public void Add(ulong id)
    {
        Debug.Assert(_places == null);
        if (!TryStore(id))
            return;
        Ids.Add(id);
        if (2 * Ids.Count > _slots.Length)
            DoubleSlots();
    }

    /// <summary>None if the id is not in the set.</summary>
    public uint PlaceOf(ulong id)
    {
        long slot = _slots.Find(HashOf(id));
        return _slots[slot].IsFree ? Graph.None : _places![slot];
    }

    public void Dispose()
    {
        _slots.Dispose();
        _places?.Dispose();
        Ids.Dispose();
    }

    /// <summary>One to one, since the factor is odd. Adding 1 keeps id 0 from looking like a free slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(ulong id) => (id + 1) * Scatter.Golden64;

    /// <summary>False if the id is known. With one thread, a plain store claims a slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryStore(ulong id)
    {
        ulong hash = HashOf(id);
        ref var slot = ref _slots[_slots.Find(hash)];
        if (!slot.IsFree)
            return false;
        slot = new BareHash(hash);
        return true;
    }

    /// <summary>Fills them from the list, so that the old and the new slots are never held together.</summary>
    private void DoubleSlots()
    {
        _slots.Restart(2 * _slots.Length);
        for (long i = 0; i < Ids.Count; i++)
            TryStore(Ids[i]);
    }

    private void Seal()
    {
        Ids.AsSpan().Sort();
        _places = memory.Allocate<uint>(_slots.Length);
        for (uint place = 0; place < Ids.Count; place++)
        {
            long slot = _slots.Find(HashOf(Ids[place]));
            _places[slot] = place;
        }
    }
}

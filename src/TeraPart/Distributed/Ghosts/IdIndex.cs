using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>A set of global ids that one thread fills. Once sealed, it gives any thread their places in ascending order.</summary>
internal sealed class IdIndex(MemoryLedger memory) : IDisposable
{
    /// <summary>An id plus 1. A free slot is 0.</summary>
    private NativeArray<ulong> _keys = memory.Allocate<ulong>(16);
    private NativeArray<uint>? _places;
    private int _shift = 60;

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
        all.Ids.AsSpan().Sort();
        all._places = memory.Allocate<uint>(all._keys.Length);
        for (uint place = 0; place < all.Ids.Count; place++)
            all._places[all.SlotOf(all.Ids[place])] = place;
        return all;
    }

    public void Add(ulong id)
    {
        ref ulong key = ref _keys[SlotOf(id)];
        if (key != 0)
            return;
        key = id + 1;
        Ids.Add(id);
        if (2 * Ids.Count <= _keys.Length)
            return;
        _keys.Dispose();
        _keys = memory.Allocate<ulong>(1L << (64 - --_shift));
        for (long i = 0; i < Ids.Count; i++)
            _keys[SlotOf(Ids[i])] = Ids[i] + 1;
    }

    /// <summary>None if the id is not in the set.</summary>
    public uint PlaceOf(ulong id) => SlotOf(id) is var slot && _keys[slot] != 0 ? _places![slot] : Graph.None;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long SlotOf(ulong id)
    {
        long slot = (long)(id * Scatter.Golden64 >> _shift);
        while (_keys[slot] != 0 && _keys[slot] != id + 1)
            slot = (slot + 1) & (_keys.Length - 1);
        return slot;
    }

    public void Dispose()
    {
        _keys.Dispose();
        _places?.Dispose();
        Ids.Dispose();
    }
}

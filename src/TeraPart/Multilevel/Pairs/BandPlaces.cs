using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Pairs;

/// <summary>Each vertex's index in one worker's band. The bands of several workers may overlap.</summary>
internal sealed class BandPlaces(MemoryLedger memory) : IDisposable
{
    public const int None = -1;

    private const int FewestSlots = 256, SlotsPerVertex = 3;

    private readonly HashSlots<Place> _slots = new(memory, FewestSlots);
    private int _count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOf(uint vertex) => _slots[_slots.Find(new Place(vertex, 0).Hash)].Index;

    /// <summary>Gives a new vertex the next index.</summary>
    public void Add(uint vertex)
    {
        if ((long)_count * SlotsPerVertex >= _slots.Length)
            _slots.Grow(2 * _slots.Length);
        _slots.AddDistinct(new Place(vertex, _count++));
    }

    /// <summary>The same unless it has one. Returns its index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOrAdd(uint vertex)
    {
        var place = new Place(vertex, _count);
        ref var slot = ref _slots[_slots.Find(place.Hash)];
        if (!slot.TryClaim(place))
            return slot.Index;
        if ((long)++_count * SlotsPerVertex >= _slots.Length)
            _slots.Grow(2 * _slots.Length);
        return place.Index;
    }

    public void Clear()
    {
        _slots.Clear();
        _count = 0;
    }

    public void Dispose() => _slots.Dispose();

    private struct Place(uint vertex, int index) : IHashSlot<Place>
    {
        private uint _vertex = vertex;
        private int _indexPlus1 = index + 1;

        /// <summary>None in a free slot.</summary>
        public readonly int Index => _indexPlus1 - 1;

        public readonly bool IsFree => _indexPlus1 == 0;

        public readonly ulong Hash => _vertex * Scatter.Golden64;

        public bool TryClaim(Place content)
        {
            if (!IsFree)
                return false;
            (_vertex, _indexPlus1) = (content._vertex, content._indexPlus1);
            return true;
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's table of edge weight by label. Each use takes only as many slots as it could need, so that a
/// low-degree vertex stays in the fastest cache. Read the results by position, then <see cref="Clear"/>.
/// </summary>
internal sealed unsafe class RatingMap : IDisposable
{
    private const uint Fibonacci = 0x9E3779B1;
    private const int FewestSlots = 256;

    private readonly NativeArray<long> _memory;
    private readonly long* _values;
    private readonly uint* _keys, _usedSlots;
    private readonly uint _mostSlots, _labelCount;
    private uint _multiplier, _mask;
    private int _shift;

    /// <summary>Holds up to <paramref name="mostEntries"/> labels, each below <paramref name="labelCount"/>.</summary>
    public RatingMap(MemoryLedger memory, long mostEntries, uint labelCount)
    {
        mostEntries = Math.Min(mostEntries, labelCount);
        _labelCount = labelCount;
        _mostSlots = (uint)Math.Max(FewestSlots, BitOperations.RoundUpToPowerOf2((ulong)mostEntries * 2));
        _memory = memory.Reserve<long>(_mostSlots * 3L / 2 + mostEntries / 2 + 1);
        _memory.MarkUsed(_memory.Length);
        _values = _memory.Pointer;
        _keys = (uint*)(_values + _mostSlots);
        _usedSlots = _keys + _mostSlots;
    }

    public int Count { get; private set; }

    public uint LabelAt(int position) => _keys[_usedSlots[position]] - 1;

    public long RatingAt(int position) => _values[_usedSlots[position]];

    /// <summary>Sizes the empty table for so many additions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prepare(long additions)
    {
        // A table that is mostly empty rarely probes, and a probe is a mispredicted branch.
        int bits = BitOperations.Log2((ulong)additions | FewestSlots / 16) + 4;
        bits = Math.Min(bits, Math.Max(BitOperations.Log2((ulong)additions) + 2, 12));
        bits = Math.Min(bits, BitOperations.Log2(_mostSlots));
        _mask = (1u << bits) - 1;
        (_multiplier, _shift) = _labelCount <= _mask ? (1u, 0) : (Fibonacci, 32 - bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(uint label, long weight) => AddAll(&label, &weight, 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAll(uint* labels, long* weights, int count)
    {
        uint* keys = _keys, used = _usedSlots + Count;
        long* values = _values;
        for (nint i = 0; i < count; i++)
        {
            uint key = labels[i] + 1;
            nuint slot = key * _multiplier >> _shift;
            uint found = keys[slot];
            // The product is zero for a free slot and for a hit, which spares a branch that nothing predicts.
            while ((ulong)found * (found ^ key) != 0)
                found = keys[slot = (slot + 1) & _mask];
            *used = (uint)slot;
            used += found == 0 ? 1 : 0;
            keys[slot] = key;
            values[slot] += weights[i];
        }
        Count = (int)(used - _usedSlots);
    }

    /// <summary>The label's rating, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long RatingOf(uint label)
    {
        uint key = label + 1;
        nuint slot = key * _multiplier >> _shift;
        for (uint found = _keys[slot]; (ulong)found * (found ^ key) != 0; found = _keys[slot])
            slot = (slot + 1) & _mask;
        return _values[slot];
    }

    /// <summary>Replaces the list's arcs by the entries, less the one of <paramref name="except"/>.</summary>
    public void CopyTo(ArcList arcs, uint except)
    {
        uint* targets = arcs.Targets.Resize(Count);
        long* weights = arcs.Weights.Resize(Count);
        long count = 0;
        for (int position = 0; position < Count; position++)
        {
            uint label = targets[count] = LabelAt(position);
            weights[count] = RatingAt(position);
            count += label != except ? 1 : 0;
        }
        arcs.Targets.Resize(count);
        arcs.Weights.Resize(count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        uint* keys = _keys, used = _usedSlots;
        long* values = _values;
        for (nint i = 0, count = Count; i < count; i++)
        {
            keys[used[i]] = 0;
            values[used[i]] = 0;
        }
        Count = 0;
    }

    public void Dispose() => _memory.Dispose();
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's table of edge weight by label. Each use takes only as many slots as it could need, so that a
/// low-degree vertex stays in the fastest cache. Read the results by position, then <see cref="Clear"/>.
/// </summary>
internal sealed unsafe class RatingMap : IDisposable
{
    private const uint Fibonacci = Scatter.Golden32;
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
    public void Add(uint label, long weight)
    {
        uint slot = SlotOf(label + 1, out uint found);
        _usedSlots[Count] = slot;
        Count += found == 0 ? 1 : 0;
        _keys[slot] = label + 1;
        _values[slot] += weight;
    }

    /// <summary>Adds the arcs that the reader has decoded and gathered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddArcs(NeighborReader reader, int count)
    {
        if (count >= 16 && !reader.HasWeights)
            CountAll(reader.Labels, reader.Weights, count);
        else
            AddAll(reader.Labels, reader.Weights, count);
    }

    public void AddAll(uint* labels, long* weights, int count)
    {
        // New labels are noted in a register and listed afterwards. Otherwise the address of each store would hang on
        // the load before it, which stalls processors that run with speculative store bypass disabled.
        uint* slots = stackalloc uint[64], keys = _keys;
        long* values = _values;
        for (; count > 0; count -= 64, labels += 64, weights += 64)
        {
            ulong isNew = 0;
            for (nint i = Math.Min(count, 64) - 1; i >= 0; i--)
            {
                uint key = labels[i] + 1, slot = slots[i] = SlotOf(key, out uint found);
                isNew = 2 * isNew + (found == 0 ? 1u : 0);
                keys[slot] = key;
                values[slot] += weights[i];
            }
            uint* used = _usedSlots + Count;
            for (Count += BitOperations.PopCount(isNew); isNew != 0; isNew &= isNew - 1)
                *used++ = slots[BitOperations.TrailingZeroCount(isNew)];
        }
    }

    /// <summary>Counts one label at a time among 32, in vector registers, for as long as labels turn out to repeat.</summary>
    private void CountAll(uint* labels, long* ones, int count)
    {
        for (int first = 0, surplus = 6; first < count; first += 32)
        {
            uint* these = labels + first;
            if (surplus < 0)
            {
                AddAll(these, ones, count - first);
                return;
            }
            Vector256<uint> a = Vector256.Load(these), b = Vector256.Load(these + 8), c = Vector256.Load(these + 16), d = Vector256.Load(these + 24);
            for (uint left = uint.MaxValue >> Math.Max(0, first + 32 - count), matches; left != 0; left &= ~matches)
            {
                uint label = these[BitOperations.TrailingZeroCount(left)];
                var wanted = Vector256.Create(label);
                matches = left & (Vector256.Equals(a, wanted).ExtractMostSignificantBits() | Vector256.Equals(b, wanted).ExtractMostSignificantBits() << 8
                    | Vector256.Equals(c, wanted).ExtractMostSignificantBits() << 16 | Vector256.Equals(d, wanted).ExtractMostSignificantBits() << 24);
                Add(label, BitOperations.PopCount(matches));
                surplus += BitOperations.PopCount(matches) - 3;
            }
        }
    }

    /// <summary>The key's slot, or the free one where it would go.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint SlotOf(uint key, out uint found)
    {
        uint slot = key * _multiplier >> _shift;
        // The product is zero for a free slot and for a hit, which spares a branch that nothing predicts.
        for (found = _keys[slot]; (ulong)found * (found ^ key) != 0; found = _keys[slot])
            slot = (slot + 1) & _mask;
        return slot;
    }

    /// <summary>The label's rating, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long RatingOf(uint label) => _values[SlotOf(label + 1, out _)];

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

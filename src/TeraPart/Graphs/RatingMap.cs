using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's table of edge weight by label. Each use takes only as many slots as it could need, so that a
/// low-degree vertex stays in the fastest cache. Read the results by position, then <see cref="Clear"/>.
/// </summary>
internal sealed class RatingMap : IDisposable
{
    private const int FewestSlots = 256;

    /// <summary>A table is roomy while it fits in the fastest cache, and beyond that at most half full.</summary>
    private const int RoomyExtraBits = 4, MostRoomyBits = 12, TightExtraBits = 2;

    /// <summary>As many labels as a register has bits.</summary>
    private const int BatchLabels = 64;

    /// <summary>Counting compares a label with four vectors of them, which a short list does not repay.</summary>
    private const int CountedLabels = 32, FewestToCount = 16;

    /// <summary>Counting a label costs about three additions, and may fall behind by six before it gives up.</summary>
    private const int CostOfCounting = 3, FirstCredit = 6;

    private readonly NativeArray<long> _memory;
    private readonly Buffer<long> _values;

    /// <summary>A key is its label plus 1, so that 0 is a free slot.</summary>
    private readonly Buffer<uint> _keys;

    /// <summary>The slot of each position, and one to spare for <see cref="Add"/>.</summary>
    private readonly Buffer<uint> _usedSlots;
    private readonly uint _mostSlots, _labelCount;
    private uint _multiplier, _mask;
    private int _shift;

    /// <summary>Holds up to <paramref name="mostEntries"/> labels, each below <paramref name="labelCount"/>.</summary>
    public RatingMap(MemoryLedger memory, long mostEntries, uint labelCount)
    {
        mostEntries = Math.Min(mostEntries, labelCount);
        _labelCount = labelCount;
        _mostSlots = (uint)Math.Max(FewestSlots, BitOperations.RoundUpToPowerOf2((ulong)mostEntries * 2));

        long narrowLength = _mostSlots + mostEntries;
        _memory = memory.Reserve<long>(_mostSlots + narrowLength / 2 + 1);
        _memory.MarkUsed(_memory.Length);
        _values = _memory.All.Part(0, _mostSlots);
        var narrow = _memory.All.From(_mostSlots).As<uint>();
        _keys = narrow.Part(0, _mostSlots);
        _usedSlots = narrow.From(_mostSlots);
    }

    public int Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint LabelAt(int position) => _keys[_usedSlots[position]] - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long RatingAt(int position) => _values[_usedSlots[position]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetRatingAt(int position, long rating) => _values[_usedSlots[position]] = rating;

    /// <summary>The label's rating, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long RatingOf(uint label) => _values[SlotOf(label + 1, out _)];

    /// <summary>Sizes the empty table for so many additions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prepare(long additions)
    {
        // A table that is mostly empty rarely probes, and a probe is a mispredicted branch.
        int roomyBits = BitOperations.Log2((ulong)additions | (FewestSlots >> RoomyExtraBits)) + RoomyExtraBits;
        int tightBits = BitOperations.Log2((ulong)additions) + TightExtraBits;
        int bits = Math.Min(roomyBits, Math.Max(tightBits, MostRoomyBits));
        bits = Math.Min(bits, BitOperations.Log2(_mostSlots));
        _mask = (1u << bits) - 1;

        // Where every label can have a slot of its own, the hash is the key itself.
        (_multiplier, _shift) = _labelCount <= _mask ? (1u, 0) : (Scatter.Golden32, 32 - bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(uint label, long weight)
    {
        uint slot = SlotOf(label + 1, out uint found);
        // The slot is always listed and counts only if it was free, which spares a branch.
        _usedSlots[Count] = slot;
        Count += found == 0 ? 1 : 0;
        _keys[slot] = label + 1;
        _values[slot] += weight;
    }

    /// <summary>Adds the arcs that the reader has decoded and gathered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddArcs(NeighborReader reader, int count) =>
        AddArcs(reader.Labels, reader.Weights, count, reader.HasWeights);

    /// <summary>The labels need 32 readable elements after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddArcs(Buffer<uint> labels, Buffer<long> weights, int count, bool hasWeights)
    {
        if (count >= FewestToCount && !hasWeights)
            CountAll(labels, weights, count);
        else
            AddAll(labels, weights, count);
    }

    public void AddAll(Buffer<uint> labels, Buffer<long> weights, int count)
    {
        // New labels are noted in a register and listed afterwards. Otherwise the address of each store would hang on
        // the load before it, which stalls processors that run with speculative store bypass disabled.
        var slots = Buffer<uint>.Over(stackalloc uint[BatchLabels]);
        var keys = _keys;
        var values = _values;
        while (count > 0)
        {
            ulong isNew = 0;
            for (nint i = Math.Min(count, BatchLabels) - 1; i >= 0; i--)
            {
                uint key = labels[i] + 1;
                uint slot = SlotOf(key, out uint found);
                slots[i] = slot;
                isNew = 2 * isNew + (found == 0 ? 1u : 0);
                keys[slot] = key;
                values[slot] += weights[i];
            }
            ListNewSlots(slots, isNew);

            count -= BatchLabels;
            if (count <= 0)
                return;
            labels = labels.Part(BatchLabels, count);
            weights = weights.Part(BatchLabels, count);
        }
    }

    /// <summary>Replaces the list's arcs by the entries, less the one of <paramref name="except"/>.</summary>
    public void CopyTo(ArcList arcs, uint except)
    {
        var targets = arcs.Targets.Resize(Count);
        var weights = arcs.Weights.Resize(Count);
        long count = 0;
        for (int position = 0; position < Count; position++)
        {
            uint label = LabelAt(position);
            targets[count] = label;
            weights[count] = RatingAt(position);
            count += label != except ? 1 : 0;
        }
        arcs.Targets.Resize(count);
        arcs.Weights.Resize(count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        var keys = _keys;
        var values = _values;
        var used = _usedSlots;
        nint count = Count;
        for (nint i = 0; i < count; i++)
        {
            keys[used[i]] = 0;
            values[used[i]] = 0;
        }
        Count = 0;
    }

    /// <summary>Gives the next positions to the slots whose bit is set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ListNewSlots(Buffer<uint> slots, ulong isNew)
    {
        var used = _usedSlots;
        nint position = Count;
        Count += BitOperations.PopCount(isNew);
        for (; isNew != 0; isNew &= isNew - 1)
            used[position++] = slots[BitOperations.TrailingZeroCount(isNew)];
    }

    /// <summary>Counts one label at a time among 32, in vector registers, for as long as labels repeat.</summary>
    private void CountAll(Buffer<uint> labels, Buffer<long> ones, int count)
    {
        int credit = FirstCredit;
        for (int first = 0; first < count; first += CountedLabels)
        {
            var these = labels.From(first);
            if (credit < 0)
            {
                AddAll(these, ones, count - first);
                return;
            }
            var batch = new LabelVectors(these);
            int pastTheEnd = Math.Max(0, first + CountedLabels - count);
            uint uncounted = uint.MaxValue >> pastTheEnd;
            while (uncounted != 0)
            {
                uint label = these[BitOperations.TrailingZeroCount(uncounted)];
                uint matches = uncounted & batch.PlacesOf(label);
                int repeats = BitOperations.PopCount(matches);
                Add(label, repeats);
                credit += repeats - CostOfCounting;
                uncounted &= ~matches;
            }
        }
    }

    /// <summary>The key's slot, or the free one where it would go. <paramref name="found"/> is what it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint SlotOf(uint key, out uint found)
    {
        uint slot = (key * _multiplier) >> _shift;
        found = _keys[slot];
        while (IsAnotherKey(found, key))
        {
            slot = (slot + 1) & _mask;
            found = _keys[slot];
        }
        return slot;
    }

    /// <summary>The product is 0 for a free slot and for a hit, which spares a branch that nothing predicts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsAnotherKey(uint found, uint key) => (ulong)found * (found ^ key) != 0;

    public void Dispose() => _memory.Dispose();

    /// <summary>The first 32 labels of a buffer, in registers.</summary>
    private readonly struct LabelVectors
    {
        private readonly Vector256<uint> _first, _second, _third, _fourth;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public unsafe LabelVectors(Buffer<uint> labels)
        {
            uint* start = labels.Part(0, CountedLabels).Pointer;
            _first = Vector256.Load(start);
            _second = Vector256.Load(start + 8);
            _third = Vector256.Load(start + 16);
            _fourth = Vector256.Load(start + 24);
        }

        /// <summary>A bit for each place that has the label.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint PlacesOf(uint label)
        {
            var wanted = Vector256.Create(label);
            return Vector256.Equals(_first, wanted).ExtractMostSignificantBits()
                | (Vector256.Equals(_second, wanted).ExtractMostSignificantBits() << 8)
                | (Vector256.Equals(_third, wanted).ExtractMostSignificantBits() << 16)
                | (Vector256.Equals(_fourth, wanted).ExtractMostSignificantBits() << 24);
        }
    }
}

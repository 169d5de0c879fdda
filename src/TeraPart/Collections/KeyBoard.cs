using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Collections;

/// <summary>
/// A priority queue for keys that change far more often than the largest is asked for. A change is two stores, where a
/// <see cref="MaxHeap"/> would sift. A search scans, in vector registers, the groups of slots that have changed.
/// </summary>
internal readonly struct KeyBoard
{
    public const int Empty = int.MinValue;

    /// <summary>In place of the top of a group that has changed.</summary>
    private const int Stale = int.MaxValue;

    /// <summary>A scan takes four vectors at a time.</summary>
    private const int Step = 32;

    /// <summary>Up to here one scan of all slots is cheaper than one of a group and one of the groups.</summary>
    private const int MostUngroupedSlots = 256;

    private readonly Buffer<int> _tops;
    private readonly int _groupShift;

    /// <summary>Clear it before use.</summary>
    public KeyBoard(ScratchStack scratch, int slots, int groupSize)
    {
        Debug.Assert(slots % groupSize == 0 && groupSize % Step == 0 && BitOperations.IsPow2(groupSize));
        _groupShift = BitOperations.Log2((uint)groupSize);
        Keys = scratch.Take<int>(slots + 1);
        _tops = scratch.Take<int>((slots >> _groupShift) + 1);
    }

    /// <summary>May be written directly between <see cref="Clear"/> and the next search.</summary>
    public Buffer<int> Keys { get; }

    /// <summary>It can be set, but is never searched.</summary>
    public int SpareSlot => (int)Keys.Length - 1;

    /// <summary>For stretches of about so many slots. A stretch is a whole number of groups.</summary>
    public static int GroupSizeFor(int slots)
    {
        uint size = slots <= MostUngroupedSlots ? (uint)slots : 2 * (uint)Math.Sqrt(slots);
        return (int)Math.Max(Step, BitOperations.RoundUpToPowerOf2(size));
    }

    public void Clear()
    {
        Keys.Span.Fill(Empty);
        _tops.Span.Fill(Stale);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, int key)
    {
        Debug.Assert(key != Stale || slot == SpareSlot);
        Keys[slot] = key;
        _tops[slot >> _groupShift] = Stale;
    }

    /// <summary>The largest key of a stretch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Largest(int firstSlot, int slots)
    {
        long largest = Empty;
        for (int group = firstSlot >> _groupShift; group < (firstSlot + slots) >> _groupShift; group++)
        {
            if (_tops[group] == Stale)
                _tops[group] = LargestIn(Keys.Part(group << _groupShift, 1 << _groupShift));
            largest = Branchless.Max(largest, _tops[group]);
        }
        return (int)largest;
    }

    /// <summary>The first slot with the key that <see cref="Largest"/> has just found from there on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(int key, int firstSlot)
    {
        int group = firstSlot >> _groupShift;
        while (_tops[group] != key)
            group++;
        var wanted = Vector256.Create(key);
        for (int slot = group << _groupShift; ; slot += Step)
        {
            ref int keys = ref Keys[slot];
            uint places = Places(ref keys, 0, wanted) | Places(ref keys, 8, wanted)
                | Places(ref keys, 16, wanted) | Places(ref keys, 24, wanted);
            if (places != 0)
                return slot + BitOperations.TrailingZeroCount(places);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Places(ref int keys, int offset, Vector256<int> wanted) =>
        Vector256.Equals(Vector256.LoadUnsafe(ref keys, (nuint)offset), wanted).ExtractMostSignificantBits() << offset;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LargestIn(Buffer<int> group)
    {
        var largest = Vector256.Create(Empty);
        for (long slot = 0; slot < group.Length; slot += Step)
        {
            ref int keys = ref group[slot];
            var lower = Vector256.Max(Vector256.LoadUnsafe(ref keys), Vector256.LoadUnsafe(ref keys, 8));
            var upper = Vector256.Max(Vector256.LoadUnsafe(ref keys, 16), Vector256.LoadUnsafe(ref keys, 24));
            largest = Vector256.Max(largest, Vector256.Max(lower, upper));
        }
        return Lanes.Largest(largest).ToScalar();
    }
}

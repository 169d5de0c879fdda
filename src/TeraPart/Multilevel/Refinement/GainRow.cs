using System.Numerics;
using System.Runtime.CompilerServices;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// One vertex's edge weight to each adjacent block. A sparse row is a probing table whose entries pack a weight above
/// a block number; a dense row has one weight per block. Entries are as narrow as the vertex's total edge weight
/// allows: 8 to 64 bits, or 128 where a 60-bit weight and a block number share one.
/// </summary>
internal readonly unsafe struct GainRow(byte* start, int blockCount)
{
    public const int HeaderBytes = sizeof(uint);
    private const int MostCapacityBits = 23;

    // The header holds the entry width (3 bits), the capacity or 0 if dense (5 bits), and the entry count (24 bits).
    private int WidthLog => *start & 7;

    private int CapacityBits => *start >> 3;

    private ref uint Header => ref *(uint*)start;

    public bool IsDense => CapacityBits == 0;

    /// <summary>How many slots a scan looks at.</summary>
    public int Capacity => IsDense ? blockCount : 1 << CapacityBits;

    /// <summary>Whether two more blocks would leave a sparse row without the free slot that ends a probe.</summary>
    public bool IsCrowded => !IsDense && Header >> 8 >= Capacity - (Capacity >> 2);

    private int BlockBits => IsDense ? 0 : BitsFor((ulong)blockCount - 1);

    /// <summary>The header of a row for a vertex next to <paramref name="adjacent"/> blocks, and the row's size.</summary>
    public static (uint Header, long Bytes) Plan(int blockCount, long degree, long totalWeight, int adjacent)
    {
        int weightBits = BitsFor((ulong)totalWeight), capacityBits = Math.Max(2, BitsFor((ulong)(adjacent + 1) * 4 / 3));
        int sparseWidth = WidthLogFor(weightBits + BitsFor((ulong)blockCount - 1)), denseWidth = WidthLogFor(weightBits);
        long sparseBytes = 1L << (capacityBits + sparseWidth), denseBytes = (long)blockCount << denseWidth;
        return (degree > blockCount && denseBytes <= sparseBytes) || capacityBits > MostCapacityBits
            ? ((uint)denseWidth, HeaderBytes + denseBytes)
            : ((uint)(capacityBits << 3 | sparseWidth), HeaderBytes + sparseBytes);
    }

    /// <summary>A racing reader may get a stale answer, but stays within the row.</summary>
    public long Get(uint block) => WidthLog switch
    {
        0 => Get<byte>(block),
        1 => Get<ushort>(block),
        2 => Get<uint>(block),
        3 => Get<ulong>(block),
        _ => Get<UInt128>(block),
    };

    /// <summary>Needs the row's lock. An entry that falls to 0 is removed.</summary>
    public void Add(uint block, long weight)
    {
        switch (WidthLog)
        {
            case 0: Add<byte>(block, weight); break;
            case 1: Add<ushort>(block, weight); break;
            case 2: Add<uint>(block, weight); break;
            case 3: Add<ulong>(block, weight); break;
            default: Add<UInt128>(block, weight); break;
        }
    }

    /// <summary>Copies the entries of up to <paramref name="slots"/> slots, and returns how many there are.</summary>
    public int Read(int firstSlot, int slots, uint* blocks, long* weights) => WidthLog switch
    {
        0 => Read<byte>(firstSlot, slots, blocks, weights),
        1 => Read<ushort>(firstSlot, slots, blocks, weights),
        2 => Read<uint>(firstSlot, slots, blocks, weights),
        3 => Read<ulong>(firstSlot, slots, blocks, weights),
        _ => Read<UInt128>(firstSlot, slots, blocks, weights),
    };

    private static int BitsFor(ulong value) => 64 - BitOperations.LeadingZeroCount(value);

    private static int WidthLogFor(int bits) => BitsFor((ulong)Math.Max(0, bits - 1) >> 3);

    private int HomeOf(uint block) => (int)(block * Scatter.Golden32 >> (32 - CapacityBits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint BlockOf<T>(T entry) where T : unmanaged, IBinaryInteger<T> => uint.CreateTruncating(entry) & (uint)((1L << BlockBits) - 1);

    /// <summary>The block's slot, or the free one where it would go.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find<T>(T* entries, uint block) where T : unmanaged, IBinaryInteger<T>
    {
        int slot = HomeOf(block), mask = (1 << CapacityBits) - 1;
        while (!T.IsZero(entries[slot]) && BlockOf(entries[slot]) != block)
            slot = (slot + 1) & mask;
        return slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Get<T>(uint block) where T : unmanaged, IBinaryInteger<T>
    {
        var entries = (T*)(start + HeaderBytes);
        return long.CreateTruncating(IsDense ? entries[block] : entries[Find(entries, block)] >> BlockBits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add<T>(uint block, long weight) where T : unmanaged, IBinaryInteger<T>
    {
        var entries = (T*)(start + HeaderBytes);
        if (IsDense)
        {
            entries[block] += T.CreateTruncating(weight);
            return;
        }
        int slot = Find(entries, block);
        Header += T.IsZero(entries[slot]) ? 1u << 8 : 0;
        T entry = (entries[slot] | T.CreateTruncating(block)) + (T.CreateTruncating(weight) << BlockBits);
        if (T.IsZero(entry >> BlockBits))
            Remove(entries, slot);
        else
            entries[slot] = entry;
    }

    /// <summary>Later entries of the probe sequence move up to close the gap, so lookups need no tombstones.</summary>
    private void Remove<T>(T* entries, int gap) where T : unmanaged, IBinaryInteger<T>
    {
        int mask = (1 << CapacityBits) - 1;
        for (int slot = (gap + 1) & mask; !T.IsZero(entries[slot]); slot = (slot + 1) & mask)
        {
            if (((slot - HomeOf(BlockOf(entries[slot]))) & mask) < ((slot - gap) & mask))
                continue;
            entries[gap] = entries[slot];
            gap = slot;
        }
        entries[gap] = T.Zero;
        Header -= 1 << 8;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Read<T>(int firstSlot, int slots, uint* blocks, long* weights) where T : unmanaged, IBinaryInteger<T>
    {
        var entries = (T*)(start + HeaderBytes);
        int count = 0, blockBits = BlockBits;
        uint slotMask = IsDense ? uint.MaxValue : 0, blockMask = (uint)((1L << blockBits) - 1);
        for (int slot = firstSlot, end = Math.Min(Capacity, firstSlot + slots); slot < end; slot++)
        {
            T entry = entries[slot];
            blocks[count] = ((uint)slot & slotMask) | (uint.CreateTruncating(entry) & blockMask);
            weights[count] = long.CreateTruncating(entry >> blockBits);
            count += T.IsZero(entry) ? 0 : 1;
        }
        return count;
    }
}

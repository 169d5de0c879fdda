using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// One vertex's edge weight to each adjacent block. A sparse row is a probing table whose entries pack a weight above
/// a block number; a dense row has one weight per block. Entries are as narrow as the vertex's total edge weight
/// allows: 8 to 64 bits, or 128 where a 60-bit weight and a block number share one.
/// </summary>
internal readonly unsafe struct GainRow(byte* start, int blockCount)
{
    public const int HeaderBytes = sizeof(uint);
    private const int MostCapacityBits = 23, FewestCapacityBits = 2;

    // The header holds the entry width (3 bits), the capacity or 0 if dense (5 bits), and the entry count (24 bits).
    private const int CapacityShift = 3, CountShift = 8;

    public bool IsDense => CapacityBits == 0;

    /// <summary>How many slots a scan looks at.</summary>
    public int Capacity => IsDense ? blockCount : 1 << CapacityBits;

    /// <summary>Whether two more blocks would leave a sparse row without the free slot that ends a probe.</summary>
    public bool IsCrowded => !IsDense && Header >> CountShift >= Capacity - Capacity / 4;

    private int WidthLog => *start & ((1 << CapacityShift) - 1);

    private int CapacityBits => *start >> CapacityShift;

    private ref uint Header => ref *(uint*)start;

    private int BlockBits => IsDense ? 0 : BitsFor((ulong)blockCount - 1);

    /// <summary>The header and the size of a row for a vertex next to <paramref name="adjacent"/> blocks.</summary>
    public static (uint Header, long Bytes) Plan(int blockCount, long degree, long totalWeight, int adjacent)
    {
        int weightBits = BitsFor((ulong)totalWeight);
        int denseWidth = WidthLogFor(weightBits);
        long denseBytes = (long)blockCount << denseWidth;

        int capacityBits = Math.Max(FewestCapacityBits, BitsFor((ulong)(adjacent + 1) * 4 / 3));
        int sparseWidth = WidthLogFor(weightBits + BitsFor((ulong)blockCount - 1));
        long sparseBytes = 1L << (capacityBits + sparseWidth);

        bool isDense = (degree > blockCount && denseBytes <= sparseBytes) || capacityBits > MostCapacityBits;
        return isDense
            ? ((uint)denseWidth, HeaderBytes + denseBytes)
            : ((uint)(capacityBits << CapacityShift | sparseWidth), HeaderBytes + sparseBytes);
    }

    /// <summary>The row that starts so many bytes into the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static GainRow At(NativeArray<byte> table, long offset, int blockCount) =>
        new(table.Pointer + offset, blockCount);

    /// <summary>Makes so many bytes an empty row.</summary>
    public void Begin(uint header, long bytes)
    {
        new Buffer<byte>(start, bytes).Clear();
        Header = header;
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

    /// <summary>Copies the entries of as many slots as the buffers hold, and returns how many there are.</summary>
    public int Read(int firstSlot, Buffer<uint> blocks, Buffer<long> weights) => WidthLog switch
    {
        0 => Read<byte>(firstSlot, (int)blocks.Length, blocks.Pointer, weights.Pointer),
        1 => Read<ushort>(firstSlot, (int)blocks.Length, blocks.Pointer, weights.Pointer),
        2 => Read<uint>(firstSlot, (int)blocks.Length, blocks.Pointer, weights.Pointer),
        3 => Read<ulong>(firstSlot, (int)blocks.Length, blocks.Pointer, weights.Pointer),
        _ => Read<UInt128>(firstSlot, (int)blocks.Length, blocks.Pointer, weights.Pointer),
    };

    private static int BitsFor(ulong value) => 64 - BitOperations.LeadingZeroCount(value);

    private static int WidthLogFor(int bits) => BitsFor((ulong)Math.Max(0, bits - 1) >> 3);

    private int HomeOf(uint block) => (int)Scatter.ToBits(block, CapacityBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint BlockOf<T>(T entry) where T : unmanaged, IBinaryInteger<T> =>
        uint.CreateTruncating(entry) & (uint)((1L << BlockBits) - 1);

    /// <summary>The block's slot, or the free one where it would go.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find<T>(T* entries, uint block) where T : unmanaged, IBinaryInteger<T>
    {
        int mask = (1 << CapacityBits) - 1;
        int slot = HomeOf(block);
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
        Header += T.IsZero(entries[slot]) ? 1u << CountShift : 0;
        T entry = (entries[slot] | T.CreateTruncating(block)) + (T.CreateTruncating(weight) << BlockBits);
        if (T.IsZero(entry >> BlockBits))
            Remove(entries, slot);
        else
            entries[slot] = entry;
    }

    /// <summary>Later entries of the probe sequence close the gap, so lookups need no tombstones.</summary>
    private void Remove<T>(T* entries, int gap) where T : unmanaged, IBinaryInteger<T>
    {
        int mask = (1 << CapacityBits) - 1;
        for (int slot = (gap + 1) & mask; !T.IsZero(entries[slot]); slot = (slot + 1) & mask)
        {
            int stepsFromHome = (slot - HomeOf(BlockOf(entries[slot]))) & mask;
            if (stepsFromHome < ((slot - gap) & mask))
                continue;
            entries[gap] = entries[slot];
            gap = slot;
        }
        entries[gap] = T.Zero;
        Header -= 1 << CountShift;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Read<T>(int firstSlot, int slots, uint* blocks, long* weights)
        where T : unmanaged, IBinaryInteger<T>
    {
        var entries = (T*)(start + HeaderBytes);
        int blockBits = BlockBits;
        // A dense row's block is its slot, and a sparse row's is in the entry. One of the two masks is 0.
        uint slotMask = IsDense ? uint.MaxValue : 0;
        uint blockMask = (uint)((1L << blockBits) - 1);
        int end = Math.Min(Capacity, firstSlot + slots);
        int count = 0;
        for (int slot = firstSlot; slot < end; slot++)
        {
            T entry = entries[slot];
            blocks[count] = ((uint)slot & slotMask) | (uint.CreateTruncating(entry) & blockMask);
            weights[count] = long.CreateTruncating(entry >> blockBits);
            count += T.IsZero(entry) ? 0 : 1;
        }
        return count;
    }
}

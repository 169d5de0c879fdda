using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace TeraPart.Graphs.Coding;

/// <summary>The kernels for AVX2 and BMI2, eight numbers at a time.</summary>
internal readonly unsafe struct VectorKernels : IKernels
{
    public static bool IsSupported => Avx2.IsSupported && Bmi2.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadValues(byte* input, int count, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (; count > 0; count -= 8)
        {
            ReadEight(input, count, ref data).Store(output);
            input += 2;
            output += 8;
        }
        return data;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadWeights(byte* input, int count, long* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (; count > 0; count -= 8)
        {
            var values = ReadEight(input, count, ref data);
            Avx2.ConvertToVector256Int64(values.GetLower()).Store(output);
            Avx2.ConvertToVector256Int64(values.GetUpper()).Store(output + 4);
            input += 2;
            output += 8;
        }
        return data;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadGaps(byte* input, int count, uint vertex, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        var gaps = ReadEight(input, count, ref data);
        var before = Vector256.Create(VarInt.OriginOf(gaps.ToScalar(), vertex));
        while (true)
        {
            var ids = before + PrefixSums(gaps);
            ids.Store(output);
            count -= 8;
            if (count <= 0)
                return data;
            before = SpreadLast(ids);
            output += 8;
            input += 2;
            gaps = ReadEight(input, count, ref data);
        }
    }

    public static void ReadPacked(byte* input, int count, int width, uint* output)
    {
        const uint EachByte = 0x01010101, NextBytes = 0x03020100;

        // Eight numbers take as many bytes as one has bits. The upper four are loaded from the byte where they start.
        int upperByte = width / 2;
        var upperStart = Vector256.Create(Vector128<uint>.Zero, Vector128.Create(8 * (uint)upperByte));
        var firstBits = Vector256<uint>.Indices * (uint)width - upperStart;
        var shuffle = ((firstBits >>> 3) * EachByte + Vector256.Create(NextBytes)).AsByte();
        var shifts = firstBits & Vector256.Create(7u);
        var ownBits = Vector256.Create((1u << width) - 1);
        var before = Vector256<uint>.Zero;
        for (; count > 0; count -= 8)
        {
            var bytes = Vector256.Create(Vector128.Load(input), Vector128.Load(input + upperByte));
            var gaps = Avx2.ShiftRightLogicalVariable(Avx2.Shuffle(bytes, shuffle).AsUInt32(), shifts) & ownBits;
            var ids = before + PrefixSums(gaps);
            ids.Store(output);
            before = SpreadLast(ids);
            input += width;
            output += 8;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void WriteRun(uint first, int length, uint* output)
    {
        var ids = Vector256.Create(first) + Vector256<uint>.Indices;
        ids.Store(output);
        for (nint i = 8; i < length; i += 8)
        {
            ids += Vector256.Create(8u);
            ids.Store(output + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Gather<T>(T* table, uint* indices, int count, uint wanted, uint* output)
        where T : unmanaged, IBinaryInteger<T>
    {
        // The last eight may reach past the count, and must not lead outside the table.
        Vector256<uint>.Zero.Store(indices + count);
        int matches = 0;
        for (nint i = 0; i < count; i += 8)
        {
            var values = GatherEight(table, indices + i);
            values.Store(output + i);
            var isWanted = Vector256.Equals(values, Vector256.Create(wanted)) & Lanes.Below(count - i);
            matches += BitOperations.PopCount(isWanted.ExtractMostSignificantBits());
        }
        return matches;
    }

    /// <summary>Loads and blends beat the gather instruction, which is microcoded on AMD and patched Intel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> GatherEight<T>(T* table, uint* at) where T : unmanaged
    {
        var lanes01 = Avx2.Blend(Spread(table + at[0]), Spread(table + at[1]), 0b0000_0010);
        var lanes23 = Avx2.Blend(Spread(table + at[2]), Spread(table + at[3]), 0b0000_1000);
        var lower = Avx2.Blend(lanes01, lanes23, 0b0000_1100);
        var lanes45 = Avx2.Blend(Spread(table + at[4]), Spread(table + at[5]), 0b0010_0000);
        var lanes67 = Avx2.Blend(Spread(table + at[6]), Spread(table + at[7]), 0b1000_0000);
        var upper = Avx2.Blend(lanes45, lanes67, 0b1100_0000);
        var values = Avx2.Blend(lower, upper, 0b1111_0000);
        // A narrower value was loaded along with the bytes after it.
        if (sizeof(T) < sizeof(uint))
            values &= Vector256.Create((1u << (8 * sizeof(T))) - 1);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Spread(void* value) => Avx2.BroadcastScalarToVector256((uint*)value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> SpreadLast(Vector256<uint> values) =>
        Avx2.PermuteVar8x32(values, Vector256.Create(7u));

    /// <summary>Lanes beyond the remaining numbers are undefined, and the data moves past none of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> ReadEight(byte* lengthBytes, int remaining, ref byte* data)
    {
        const uint HighBits = 0xAAAA;
        const uint LowerFour = 0x00FF00FF;

        uint present = AtMostEight(remaining);
        uint lengths = Bmi2.ZeroHighBits(Unsafe.ReadUnaligned<ushort>(lengthBytes), 2 * present);
        // A two-bit length is its low bit plus twice its high bit, so counting the high bits twice sums the lengths.
        uint doubled = lengths | ((lengths & HighBits) << 16);
        nuint lowerBytes = 4 + uint.PopCount(doubled & LowerFour);

        var shuffle = Vector256.Create(Shuffles.For(lengths & 0xFF), Shuffles.For(lengths >> 8));
        var bytes = Vector256.Create(Vector128.Load(data), Vector128.Load(data + lowerBytes));
        data += present + uint.PopCount(doubled);
        return Avx2.Shuffle(bytes, shuffle).AsUInt32();
    }

    /// <summary>Without a branch, since nothing predicts where a list ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint AtMostEight(int count)
    {
        int excess = count - 8;
        return (uint)(8 + (excess & (excess >> 31)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> PrefixSums(Vector256<uint> values)
    {
        const byte LastOfEachHalf = 0xFF;
        const byte ZeroThenLowerHalf = 0x08;

        // The shifts stay within each half, so the total of the lower is added to the upper afterwards.
        values += Avx2.ShiftLeftLogical128BitLane(values, sizeof(uint));
        values += Avx2.ShiftLeftLogical128BitLane(values, 2 * sizeof(uint));
        var halfTotals = Avx2.Shuffle(values, LastOfEachHalf);
        return values + Avx2.Permute2x128(halfTotals, halfTotals, ZeroThenLowerHalf);
    }
}

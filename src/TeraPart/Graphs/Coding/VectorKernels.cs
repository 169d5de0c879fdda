using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using TeraPart.Threading;

namespace TeraPart.Graphs.Coding;

/// <summary>The kernels for AVX2 and BMI2, eight numbers at a time.</summary>
internal readonly unsafe struct VectorKernels : IKernels
{
    /// <summary>For each byte of four lengths, the shuffle that spreads their data over four lanes.</summary>
    private static readonly byte[] Shuffles = BuildShuffles();

    public static bool IsSupported => Avx2.IsSupported && Bmi2.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadValues(byte* input, int count, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (; count > 0; count -= 8, input += 2, output += 8)
            ReadEight(input, count, ref data).Store(output);
        return data;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadWeights(byte* input, int count, long* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (; count > 0; count -= 8, input += 2, output += 8)
        {
            var values = ReadEight(input, count, ref data);
            Avx2.ConvertToVector256Int64(values.GetLower()).Store(output);
            Avx2.ConvertToVector256Int64(values.GetUpper()).Store(output + 4);
        }
        return data;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadGaps(byte* input, int count, uint vertex, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        var gaps = ReadEight(input, count, ref data);
        uint first = gaps.ToScalar();
        var before = Vector256.Create(vertex + VarInt.UnZigZag(first) - first);
        while (true)
        {
            var ids = before + PrefixSums(gaps);
            ids.Store(output);
            if ((count -= 8) <= 0)
                return data;
            before = Avx2.PermuteVar8x32(ids, Vector256.Create(7u));
            output += 8;
            input += 2;
            gaps = ReadEight(input, count, ref data);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void WriteRun(uint first, int length, uint* output)
    {
        var ids = Vector256.Create(first) + Vector256<uint>.Indices;
        ids.Store(output);
        for (nint i = 8; i < length; i += 8)
            (ids += Vector256.Create(8u)).Store(output + i);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Gather<T>(T* table, uint* indices, int count, uint wanted, uint* output) where T : unmanaged, IBinaryInteger<T>
    {
        // Eight loads and blends beat the gather instruction, which is microcoded on AMD and on patched Intel cores.
        Vector256<uint>.Zero.Store(indices + count);
        int matches = 0;
        for (nint i = 0; i < count; i += 8)
        {
            uint* at = indices + i;
            var lower = Avx2.Blend(Avx2.Blend(Spread(table + at[0]), Spread(table + at[1]), 0x02), Avx2.Blend(Spread(table + at[2]), Spread(table + at[3]), 0x08), 0x0C);
            var upper = Avx2.Blend(Avx2.Blend(Spread(table + at[4]), Spread(table + at[5]), 0x20), Avx2.Blend(Spread(table + at[6]), Spread(table + at[7]), 0x80), 0xC0);
            var values = Avx2.Blend(lower, upper, 0xF0);
            if (sizeof(T) == 1)
                values &= Vector256.Create(0xFFu);
            values.Store(output + i);
            matches += BitOperations.PopCount((Vector256.Equals(values, Vector256.Create(wanted)) & Lanes.Below(count - i)).ExtractMostSignificantBits());
        }
        return matches;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Spread(void* value) => Avx2.BroadcastScalarToVector256((uint*)value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> ReadEight(byte* lengthBytes, int remaining, ref byte* data)
    {
        uint present = (uint)(8 + ((remaining - 8) & (remaining - 8) >> 31));
        uint lengths = Bmi2.ZeroHighBits(Unsafe.ReadUnaligned<ushort>(lengthBytes), 2 * present);
        // A two-bit length is its low bit plus twice its high bit, so counting the high bits twice sums the lengths.
        uint doubled = lengths | (lengths & 0xAAAA) << 16;
        nuint lowerBytes = 4 + uint.PopCount(doubled & 0x00FF00FF);
        ref byte shuffles = ref MemoryMarshal.GetArrayDataReference(Shuffles);
        var shuffle = Vector256.Create(Vector128.LoadUnsafe(ref shuffles, (lengths & 0xFF) * 16), Vector128.LoadUnsafe(ref shuffles, (lengths >> 8) * 16));
        var bytes = Vector256.Create(Vector128.Load(data), Vector128.Load(data + lowerBytes));
        data += present + uint.PopCount(doubled);
        return Avx2.Shuffle(bytes, shuffle).AsUInt32();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> PrefixSums(Vector256<uint> values)
    {
        values += Avx2.ShiftLeftLogical128BitLane(values, 4);
        values += Avx2.ShiftLeftLogical128BitLane(values, 8);
        var halfTotals = Avx2.Shuffle(values, 0xFF);
        return values + Avx2.Permute2x128(halfTotals, halfTotals, 0x08);
    }

    private static byte[] BuildShuffles()
    {
        var shuffles = new byte[256 * 16];
        for (int lengths = 0; lengths < 256; lengths++)
        {
            int source = 0;
            for (int i = 0; i < 16; i++)
                shuffles[lengths * 16 + i] = (i & 3) <= (lengths >> (2 * (i >> 2)) & 3) ? (byte)source++ : (byte)0x80;
        }
        return shuffles;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// The kernels for ARM64, four numbers at a time. The two steps that need its instructions also have a plain form, so
/// that the rest can be tested on any processor.
/// </summary>
internal readonly unsafe struct AdvSimdKernels : IKernels
{
    private const int Width = 4;

    public static bool IsSupported => AdvSimd.Arm64.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadValues(byte* input, int count, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (int done = 0; done < count; done += Width)
            ReadFour(*input++, count - done, ref data).Store(output + done);
        return data;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadWeights(byte* input, int count, long* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (int done = 0; done < count; done += Width)
        {
            var (lower, upper) = Vector128.Widen(ReadFour(*input++, count - done, ref data));
            lower.AsInt64().Store(output + done);
            upper.AsInt64().Store(output + done + Width / 2);
        }
        return data;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* ReadGaps(byte* input, int count, uint vertex, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        var gaps = ReadFour(*input++, count, ref data);
        var before = Vector128.Create(VarInt.OriginOf(gaps.ToScalar(), vertex));
        while (true)
        {
            var ids = before + PrefixSums(gaps);
            ids.Store(output);
            count -= Width;
            if (count <= 0)
                return data;
            before = Vector128.Create(ids[Width - 1]);
            output += Width;
            gaps = ReadFour(*input++, count, ref data);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ReadPacked(byte* input, int count, int width, uint* output) =>
        PortableKernels.ReadPacked(input, count, width, output);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void WriteRun(uint first, int length, uint* output)
    {
        var ids = Vector128.Create(first) + Vector128<uint>.Indices;
        for (int done = 0; done < length; done += Width)
        {
            ids.Store(output + done);
            ids += Vector128.Create((uint)Width);
        }
    }

    /// <summary>AdvSimd has no gather.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Gather<T>(T* table, uint* indices, int count, uint wanted, uint* output)
        where T : unmanaged, IBinaryInteger<T> => PortableKernels.Gather(table, indices, count, wanted, output);

    /// <summary>Lanes beyond the remaining numbers are undefined, and the data moves past none of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> ReadFour(uint lengths, int remaining, ref byte* data)
    {
        int present = Math.Min(remaining, Width);
        lengths &= (1u << (2 * present)) - 1;
        var bytes = Vector128.Load(data);
        // Counting bits would take a detour through the vector registers.
        uint pairs = (lengths & 0x33) + (lengths >> 2 & 0x33);
        data += present + (pairs & 0xF) + (pairs >> 4);
        var shuffle = Shuffles.For(lengths);
        return (IsSupported ? AdvSimd.Arm64.VectorTableLookup(bytes, shuffle) : Vector128.Shuffle(bytes, shuffle))
            .AsUInt32();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> PrefixSums(Vector128<uint> values)
    {
        var zero = Vector128<uint>.Zero;
        values += IsSupported ? AdvSimd.ExtractVector128(zero, values, 3) : MovedUp(values, lanes: 1);
        return values + (IsSupported ? AdvSimd.ExtractVector128(zero, values, 2) : MovedUp(values, lanes: 2));
    }

    private static Vector128<uint> MovedUp(Vector128<uint> values, uint lanes) =>
        Vector128.Shuffle(values, Vector128<uint>.Indices - Vector128.Create(lanes));
}

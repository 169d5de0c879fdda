using System.Numerics;
using System.Runtime.CompilerServices;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// Lists of 32-bit numbers at one to four bytes each. All the lengths come first, two bits a number, so a decoder
/// finds eight numbers with one shuffle and no branch.
/// </summary>
internal static unsafe class GroupVarInt
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LengthBytes(int count) => (count + 3) >> 2;

    /// <summary>Overwrites three values past the end of its input, and six bytes past the end that it returns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Write(byte* output, uint* values, int count)
    {
        (values[count], values[count + 1], values[count + 2]) = (0, 0, 0);
        byte* data = output + LengthBytes(count);
        for (uint* end = values + count; values < end; values += 4)
            *output++ = (byte)(WriteOne(ref data, values[0]) | WriteOne(ref data, values[1]) << 2 | WriteOne(ref data, values[2]) << 4 | WriteOne(ref data, values[3]) << 6);
        return data - (-count & 3);
    }

    /// <summary>Moves past a list, unless it would pass <paramref name="end"/>.</summary>
    public static bool TrySkip(ref byte* input, byte* end, int count)
    {
        long bytes = LengthBytes(count) + (long)count;
        for (int i = 0; i < count && bytes <= end - input; i++)
            bytes += input[i >> 2] >> (2 * (i & 3)) & 3;
        return (input += bytes) <= end;
    }

    /// <summary>Returns the number of bytes, less 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint WriteOne(ref byte* data, uint value)
    {
        uint extraBytes = (uint)BitOperations.Log2(value) >> 3;
        Unsafe.WriteUnaligned(data, value);
        data += extraBytes + 1;
        return extraBytes;
    }
}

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

    /// <summary>The bytes of one number, less 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ExtraBytes(byte* lengths, int index) => (lengths[index >> 2] >> (2 * (index & 3))) & 3;

    /// <summary>Overwrites three values past the end of its input, and six bytes past the end it returns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Write(byte* output, uint* values, int count)
    {
        // Zeros fill up the last group of four. They take a byte each, which is given back at the end.
        values[count] = 0;
        values[count + 1] = 0;
        values[count + 2] = 0;
        byte* data = output + LengthBytes(count);
        for (uint* end = values + count; values < end; values += 4)
        {
            uint lengths = WriteOne(ref data, values[0]);
            lengths |= WriteOne(ref data, values[1]) << 2;
            lengths |= WriteOne(ref data, values[2]) << 4;
            lengths |= WriteOne(ref data, values[3]) << 6;
            *output++ = (byte)lengths;
        }
        int fillers = -count & 3;
        return data - fillers;
    }

    /// <summary>Moves past a list. False if that passes <paramref name="end"/>, beyond which nothing is read.</summary>
    public static bool TrySkip(ref byte* input, byte* end, int count)
    {
        long bytes = LengthBytes(count) + (long)count;
        for (int i = 0; i < count; i++)
        {
            if (bytes > end - input)
                return false;
            bytes += ExtraBytes(input, i);
        }
        input += bytes;
        return input <= end;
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

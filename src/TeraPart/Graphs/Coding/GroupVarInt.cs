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

    /// <summary>May write three bytes past the end that it returns.</summary>
    public static byte* Write(byte* output, uint* values, int count)
    {
        byte* data = output + LengthBytes(count);
        uint lengths = 0;
        for (nint i = 0; i < count; i++)
        {
            int extraBytes = BitOperations.Log2(values[i]) >> 3, slot = (int)i & 3;
            Unsafe.WriteUnaligned(data, values[i]);
            data += extraBytes + 1;
            lengths = (lengths & ((1u << (2 * slot)) - 1)) | (uint)extraBytes << (2 * slot);
            output[i >> 2] = (byte)lengths;
        }
        return data;
    }
}

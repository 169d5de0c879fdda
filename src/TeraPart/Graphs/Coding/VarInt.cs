using System.Runtime.CompilerServices;

namespace TeraPart.Graphs.Coding;

/// <summary>Single numbers at seven bits a byte, lowest first. Used for the counts in a record's header.</summary>
internal static unsafe class VarInt
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Write(byte* output, uint value)
    {
        for (; value >= 0x80; value >>= 7)
            *output++ = (byte)(value | 0x80);
        *output = (byte)value;
        return output + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Read(ref byte* input)
    {
        uint value = *input++;
        if (value < 0x80)
            return value;
        value &= 0x7F;
        for (int shift = 7; ; shift += 7)
        {
            uint next = *input++;
            value |= (next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }
    }

    /// <summary>For bytes that cannot be trusted.</summary>
    public static bool TryRead(ref byte* input, byte* end, out uint value)
    {
        bool ends = new ReadOnlySpan<byte>(input, (int)Math.Min(end - input, 5)).ContainsAnyInRange((byte)0, (byte)0x7F);
        value = ends ? Read(ref input) : 0;
        return ends;
    }

    /// <summary>Maps a wrapped difference to a number that is small when the difference is near zero.</summary>
    public static uint ZigZag(uint difference) => difference << 1 ^ (uint)((int)difference >> 31);

    public static uint UnZigZag(uint code) => code >> 1 ^ (uint)-(int)(code & 1);
}

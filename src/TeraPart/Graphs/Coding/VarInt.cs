using System.Runtime.CompilerServices;

namespace TeraPart.Graphs.Coding;

/// <summary>Single numbers at seven bits a byte, lowest first. Used for the counts in a record's header.</summary>
internal static unsafe class VarInt
{
    /// <summary>Set in every byte but a number's last.</summary>
    private const uint Continues = 0x80;
    private const uint Payload = Continues - 1;
    private const int MostBytes = 5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Write(byte* output, uint value)
    {
        for (; value >= Continues; value >>= 7)
            *output++ = (byte)(value | Continues);
        *output = (byte)value;
        return output + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Read(ref byte* input)
    {
        uint value = *input++;
        if (value < Continues)
            return value;
        value &= Payload;
        for (int shift = 7; ; shift += 7)
        {
            uint next = *input++;
            value |= (next & Payload) << shift;
            if (next < Continues)
                return value;
        }
    }

    /// <summary>For bytes that cannot be trusted.</summary>
    public static bool TryRead(ref byte* input, byte* end, out uint value)
    {
        var bytes = new ReadOnlySpan<byte>(input, (int)Math.Min(end - input, MostBytes));
        bool ends = bytes.ContainsAnyInRange((byte)0, (byte)Payload);
        value = ends ? Read(ref input) : 0;
        return ends;
    }

    /// <summary>Maps a wrapped difference to a number that is small when the difference is near zero.</summary>
    public static uint ZigZag(uint difference) => (difference << 1) ^ (uint)((int)difference >> 31);

    public static uint UnZigZag(uint code) => (code >> 1) ^ (uint)-(int)(code & 1);

    public static ulong ZigZag(ulong difference) => (difference << 1) ^ (ulong)((long)difference >> 63);

    public static ulong UnZigZag(ulong code) => (code >> 1) ^ (ulong)-(long)(code & 1);

    /// <summary>
    /// Where to start summing a list of distances whose first is zigzag-coded from the vertex, so that the first can
    /// be added like all the others.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint OriginOf(uint firstCode, uint vertex) => vertex + UnZigZag(firstCode) - firstCode;
}

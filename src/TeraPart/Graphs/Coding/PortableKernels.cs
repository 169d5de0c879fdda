using System.Numerics;
using System.Runtime.CompilerServices;

namespace TeraPart.Graphs.Coding;

/// <summary>The kernels for any little-endian processor.</summary>
internal readonly unsafe struct PortableKernels : IKernels
{
    public static byte* ReadValues(byte* input, int count, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (int i = 0; i < count; i++)
            output[i] = ReadOne(input, i, ref data);
        return data;
    }

    public static byte* ReadWeights(byte* input, int count, long* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        for (int i = 0; i < count; i++)
            output[i] = ReadOne(input, i, ref data);
        return data;
    }

    public static byte* ReadGaps(byte* input, int count, uint vertex, uint* output)
    {
        byte* data = input + GroupVarInt.LengthBytes(count);
        uint id = vertex + VarInt.UnZigZag(ReadOne(input, 0, ref data));
        output[0] = id;
        for (int i = 1; i < count; i++)
        {
            id += ReadOne(input, i, ref data);
            output[i] = id;
        }
        return data;
    }

    public static void ReadPacked(byte* input, int count, int width, uint* output)
    {
        uint ownBits = (1u << width) - 1;
        uint id = 0;
        for (int i = 0, bit = 0; i < count; i++, bit += width)
        {
            id += (Unsafe.ReadUnaligned<uint>(input + (bit >> 3)) >> (bit & 7)) & ownBits;
            output[i] = id;
        }
    }

    public static void WriteRun(uint first, int length, uint* output)
    {
        for (uint i = 0; i < length; i++)
            output[i] = first + i;
    }

    public static int Gather<T>(T* table, uint* indices, int count, uint wanted, uint* output)
        where T : unmanaged, IBinaryInteger<T>
    {
        int matches = 0;
        for (int i = 0; i < count; i++)
        {
            uint value = uint.CreateTruncating(table[indices[i]]);
            output[i] = value;
            matches += value == wanted ? 1 : 0;
        }
        return matches;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint ReadOne(byte* lengths, int index, ref byte* data)
    {
        int extraBytes = GroupVarInt.ExtraBytes(lengths, index);
        uint ownBits = uint.MaxValue >> (24 - 8 * extraBytes);
        uint value = Unsafe.ReadUnaligned<uint>(data) & ownBits;
        data += extraBytes + 1;
        return value;
    }
}

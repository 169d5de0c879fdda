using System.Diagnostics;
using TeraPart.Memory;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// A page of <see cref="SortedRuns"/>: where it lies, and its coding. That is three <see cref="GroupVarInt"/> lists:
/// the gaps between the keys, the low halves of the values, and their high halves unless all are 0.
/// </summary>
internal readonly record struct RunPage(uint FirstKey, uint LastKey, long Position, int Bytes, int Count)
{
    public const int MostRecords = 1024;

    /// <summary>Three lists at 4.25 bytes a number, and what the kernels touch past the end.</summary>
    public const int MostBytes = 3 * (MostRecords * 17 / 4) + 64;

    /// <summary>The elements that <see cref="Decode"/> needs.</summary>
    public const int ScratchLength = 3 * ColumnLength;

    private const int ColumnLength = MostRecords + Kernels.Overhang;

    /// <summary>Writes records with ascending keys at a position of the output.</summary>
    public static unsafe RunPage Encode(Arcs records, Buffer<byte> output, long position)
    {
        Debug.Assert(records.Count is > 0 and <= MostRecords && records.HasWeights);
        int count = (int)records.Count;
        var keys = records.Targets;
        var values = records.Weights;
        uint* column = stackalloc uint[ColumnLength];
        long anyBits = 0;
        for (int i = 0; i < count; i++)
        {
            column[i] = keys[i] - keys[Math.Max(0, i - 1)];
            anyBits |= values[i];
        }
        byte* start = output.Part(position, MostBytes).Pointer;
        byte* end = GroupVarInt.Write(start, column, count);

        int valueBits = anyBits >>> 32 == 0 ? 32 : 64;
        for (int shift = 0; shift < valueBits; shift += 32)
        {
            for (int i = 0; i < count; i++)
                column[i] = (uint)(values[i] >> shift);
            end = GroupVarInt.Write(end, column, count);
        }
        return new RunPage(keys[0], keys[count - 1], position, (int)(end - start), count);
    }

    /// <summary>Reads the page's bytes into parts of the scratch. The high halves are empty if all are 0.</summary>
    public unsafe (Buffer<uint> Keys, Buffer<uint> Low, Buffer<uint> High) Decode(
        Buffer<byte> bytes, Buffer<uint> scratch)
    {
        Debug.Assert(scratch.Length >= ScratchLength);
        var keys = scratch.Part(0, Count);
        var low = scratch.Part(ColumnLength, Count);
        byte* input = PortableKernels.ReadGaps(bytes.Pointer, Count, FirstKey, keys.Pointer);
        input = Kernels.ReadValues(input, Count, low.Pointer);
        if (input == bytes.Pointer + Bytes)
            return (keys, low, default);
        var high = scratch.Part(2 * ColumnLength, Count);
        Kernels.ReadValues(input, Count, high.Pointer);
        return (keys, low, high);
    }
}

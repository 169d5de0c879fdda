using System.Diagnostics;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>
/// One worker's codec for a column of 32-bit words, which lie a stride apart. It stores their differences,
/// zigzag-coded so that a step back is short too.
/// </summary>
internal sealed class DeltaColumn(MemoryLedger memory) : IDisposable
{
    /// <summary>Vector kernels read and write this many elements past a column.</summary>
    private const int Overhang = 16;

    /// <summary>Four bytes, and two bits for the length.</summary>
    private const int MostBytesPerWord = 5;

    private readonly NativeList<uint> _steps = new(memory);

    /// <summary>The room that <see cref="Write"/> needs.</summary>
    public static long MostBytes(long count) => MostBytesPerWord * count + Overhang;

    /// <summary>Returns the number of bytes written.</summary>
    public unsafe long Write(Buffer<uint> words, int stride, int count, Buffer<byte> output)
    {
        Debug.Assert(count > 0 && output.Length >= MostBytes(count));
        var steps = _steps.Resize(count + Overhang);
        uint previous = 0;
        for (long i = 0; i < count; i++)
        {
            uint word = words[i * stride];
            steps[i] = VarInt.ZigZag(word - previous);
            previous = word;
        }
        return GroupVarInt.Write(output.Pointer, steps.Pointer, count) - output.Pointer;
    }

    /// <summary>Returns the number of bytes read.</summary>
    public unsafe long Read(Buffer<byte> input, Buffer<uint> words, int stride, int count)
    {
        Debug.Assert(count > 0);
        var steps = _steps.Resize(count + Overhang);
        long bytes = Kernels.ReadValues(input.Pointer, count, steps.Pointer) - input.Pointer;
        uint word = 0;
        for (long i = 0; i < count; i++)
        {
            word += VarInt.UnZigZag(steps[i]);
            words[i * stride] = word;
        }
        return bytes;
    }

    public void Dispose() => _steps.Dispose();
}

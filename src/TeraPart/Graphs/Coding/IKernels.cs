using System.Numerics;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// The innermost loops of reading a graph. Each exists for AVX2, for ARM64 and in portable form, with equal results.
/// They may read 32 bytes past their input and write eight elements past their output. Readers of lists return the end
/// of their input.
/// </summary>
internal unsafe interface IKernels
{
    /// <summary>Reads a <see cref="GroupVarInt"/> list of at least one number.</summary>
    static abstract byte* ReadValues(byte* input, int count, uint* output);

    /// <summary>As <see cref="ReadValues"/>, widened.</summary>
    static abstract byte* ReadWeights(byte* input, int count, long* output);

    /// <summary>Reads ascending ids: the first relative to <paramref name="vertex"/>, the rest as gaps.</summary>
    static abstract byte* ReadGaps(byte* input, int count, uint vertex, uint* output);

    /// <summary>Reads ascending ids from <see cref="PackedGaps"/>.</summary>
    static abstract void ReadPacked(byte* input, int count, int width, uint* output);

    /// <summary>Writes first, first + 1, and so on.</summary>
    static abstract void WriteRun(uint first, int length, uint* output);

    /// <summary>
    /// output[i] = table[indices[i]], of bytes or uints. Returns how many of them equal <paramref name="wanted"/>. May
    /// clear eight indices past the end.
    /// </summary>
    static abstract int Gather<T>(T* table, uint* indices, int count, uint wanted, uint* output)
        where T : unmanaged, IBinaryInteger<T>;
}

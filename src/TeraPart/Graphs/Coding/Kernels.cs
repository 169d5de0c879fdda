using System.Numerics;
using System.Runtime.CompilerServices;

namespace TeraPart.Graphs.Coding;

/// <summary>The kernels that this build can run. The choice is a constant to the compiler.</summary>
internal static unsafe class Kernels
{
    /// <summary>How many elements a kernel may touch past the end of a list.</summary>
    public const int Overhang = 8;

    public static bool AreVectorized => VectorKernels.IsSupported || AdvSimdKernels.IsSupported;

    /// <inheritdoc cref="IKernels.Gather"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Gather<T>(T* table, uint* indices, int count, uint wanted, uint* output)
        where T : unmanaged, IBinaryInteger<T> =>
        VectorKernels.IsSupported
            ? VectorKernels.Gather(table, indices, count, wanted, output)
            : PortableKernels.Gather(table, indices, count, wanted, output);

    /// <inheritdoc cref="IKernels.ReadValues"/>
    public static byte* ReadValues(byte* input, int count, uint* output) =>
        VectorKernels.IsSupported ? VectorKernels.ReadValues(input, count, output)
        : AdvSimdKernels.IsSupported ? AdvSimdKernels.ReadValues(input, count, output)
        : PortableKernels.ReadValues(input, count, output);

    /// <inheritdoc cref="ChunkCodec.Decode"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Decode(byte* chunk, uint vertex, bool weighted, uint* targets, long* weights, uint* scratch) =>
        VectorKernels.IsSupported
            ? ChunkCodec.Decode<VectorKernels>(chunk, vertex, weighted, targets, weights, scratch)
        : AdvSimdKernels.IsSupported
            ? ChunkCodec.Decode<AdvSimdKernels>(chunk, vertex, weighted, targets, weights, scratch)
            : ChunkCodec.Decode<PortableKernels>(chunk, vertex, weighted, targets, weights, scratch);
}

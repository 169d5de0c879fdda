using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>The inner loops that read and write marks of <see cref="Attention"/>.</summary>
internal static unsafe class AttentionKernels
{
    /// <summary>Lists the vertices that are marked at least so, and returns their number.</summary>
    public static int Collect(NativeArray<Attention> marks, Attention least, VertexRange range, Buffer<uint> vertices)
    {
        int width = Vector128<byte>.Count;
        int count = 0;
        for (long first = range.First; first < range.End; first += width)
        {
            var these = Vector128.Load((byte*)marks.Pointer + first);
            uint due = Vector128.GreaterThanOrEqual(these, Vector128.Create((byte)least)).ExtractMostSignificantBits();
            uint inRange = (1u << (int)Math.Min(range.End - first, width)) - 1;
            for (due &= inRange; due != 0; due &= due - 1)
                vertices[count++] = (uint)(first + BitOperations.TrailingZeroCount(due));
        }
        return count;
    }

    /// <summary>Marks the decoded neighbours as due, but for those with the label that the vertex has taken.</summary>
    public static void WakeNeighbors(NeighborReader reader, int count, uint label, NativeArray<Attention> attention)
    {
        var (targets, labels, marks) = (reader.Targets, reader.Labels, attention.All);
        Attention ignored;
        for (nint i = 0; i < count; i++)
        {
            // Storing only what changes leaves alone the cache lines that other workers read.
            bool wakes = (labels[i] != label) & (marks[targets[i]] != Attention.Active);
            *Either(wakes, marks.Pointer + targets[i], &ignored) = Attention.Active;
        }
    }

    /// <summary>Choosing the address of a store spares a branch that nothing predicts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Attention* Either(bool isFirst, Attention* first, Attention* second) =>
        second + ((first - second) & isFirst.ToBitwiseMask64());
}

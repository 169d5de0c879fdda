using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// A piece of the graph, or a coarse level of one, as plain arrays. Dissection holds such a copy of nearly the whole
/// graph, so an arc takes only 4 bytes unless it has a weight.
/// </summary>
/// <param name="First">Where each vertex's arcs start, and where those of the last one end.</param>
/// <param name="Arcs">Each arc's target, and on a coarse level its weight after that.</param>
/// <param name="Stride">How many numbers an arc has.</param>
/// <param name="Weights">How many rows of the matrix each vertex stands for.</param>
internal readonly record struct Rows(Buffer<int> First, Buffer<int> Arcs, int Stride, Buffer<int> Weights, int Total)
{
    public int Count => (int)Weights.Length;

    public int ArcCount => First[Count] / Stride;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<int> ArcsOf(int vertex) => Arcs.Part(First[vertex], First[vertex + 1] - First[vertex]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Degree(int vertex) => (First[vertex + 1] - First[vertex]) >> (Stride - 1);
}

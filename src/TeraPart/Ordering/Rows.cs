using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>A value for each vertex. If all have the same, it is stored once, and reading it misses no cache.</summary>
internal readonly struct PerVertex<T> where T : unmanaged
{
    private readonly Buffer<T> _values;
    private readonly int _mask;

    /// <summary>Each is to be written, unless they are all <paramref name="shared"/>.</summary>
    public PerVertex(ScratchStack store, int count, T? shared)
    {
        _values = shared is { } value ? store.TakeFilled(1, value) : store.Take<T>(count);
        _mask = shared == null ? -1 : 0;
    }

    public bool Varies => _mask != 0;

    public ref T this[int vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _values[vertex & _mask];
    }
}

/// <summary>A piece of the graph, or a coarse level of one, as plain arrays.</summary>
/// <param name="First">Where each vertex's arcs start, and where those of the last one end.</param>
/// <param name="Arcs">
/// A target in the low bits, and in the others the weight less 1. Weights only guide the clusters, so they may be
/// clipped.
/// </param>
/// <param name="Weights">How many rows of the matrix each vertex stands for.</param>
/// <param name="Halos">Each vertex's share of the earlier separators that border on the piece.</param>
internal readonly record struct Rows(
    Buffer<int> First, Buffer<int> Arcs, PerVertex<int> Weights, PerVertex<float> Halos, int Total, float Halo)
{
    public int Count { get; } = (int)First.Length - 1;

    public int TargetBits { get; } = BitsFor((int)First.Length - 1);

    /// <summary>Leaves of an arc its target.</summary>
    public int Mask { get; } = (1 << BitsFor((int)First.Length - 1)) - 1;

    /// <summary>What each vertex counts in a separator.</summary>
    public PerVertex<int> Costs { get; init; } = Weights;

    /// <summary>That of an average vertex.</summary>
    public int UsualCost { get; init; } = Total / Math.Max(1, (int)First.Length - 1);

    public int ArcCount => First[Count];

    public static int BitsFor(int count) => BitOperations.Log2((uint)count) + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<int> ArcsOf(int vertex) => Arcs.Slice(First[vertex], First[vertex + 1] - First[vertex]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int WeightOfArc(int arc) => (arc >> TargetBits) + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Degree(int vertex) => First[vertex + 1] - First[vertex];
}

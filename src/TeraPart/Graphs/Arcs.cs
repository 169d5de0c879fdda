using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>A view of uncompressed arcs. Without weights of their own, they all weigh 1.</summary>
internal readonly unsafe struct Arcs
{
    private readonly uint* _targets;
    private readonly long* _weights;

    /// <summary><paramref name="weights"/> is the default buffer if there are none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arcs(Buffer<uint> targets, Buffer<long> weights = default)
    {
        Debug.Assert(weights.Pointer == null || weights.Length >= targets.Length);
        _targets = targets.Pointer;
        _weights = weights.Pointer;
        Count = targets.Length;
    }

    public long Count { get; }

    public bool HasWeights => _weights != null;

    public Buffer<uint> Targets
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_targets, Count);
    }

    /// <summary>The default buffer if there are none.</summary>
    public Buffer<long> Weights
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_weights, HasWeights ? Count : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long WeightAt(long index) => HasWeights ? Weights[index] : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arcs Part(long first, long count) =>
        new(Targets.Part(first, count), HasWeights ? Weights.Part(first, count) : default);
}

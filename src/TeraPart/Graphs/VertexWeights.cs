using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>Vertex weights in as few bytes as their range allows: none when all are 1, else 4 or 8.</summary>
internal readonly struct VertexWeights : IDisposable
{
    private readonly NativeArray<uint>? _narrow;
    private readonly NativeArray<long>? _wide;

    public VertexWeights(MemoryLedger memory, uint count, long heaviestPossible)
    {
        if (heaviestPossible <= uint.MaxValue)
            _narrow = memory.Allocate<uint>(count);
        else
            _wide = memory.Allocate<long>(count);
    }

    public static VertexWeights Unit => default;

    public bool AreUnit => _narrow == null && _wide == null;

    public long SizeInBytes => _narrow?.UsedBytes ?? _wide?.UsedBytes ?? 0;

    public long this[uint vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _narrow != null ? _narrow[vertex] : _wide != null ? _wide[vertex] : 1;
    }

    public void Set(uint vertex, long weight)
    {
        if (_narrow != null)
            _narrow[vertex] = (uint)weight;
        else if (_wide != null)
            _wide[vertex] = weight;
    }

    public void Dispose()
    {
        _narrow?.Dispose();
        _wide?.Dispose();
    }
}

using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Splitting;

/// <summary>One worker's set of the vertices around a block. It drops its repeats whenever it has doubled.</summary>
internal sealed class Halo(MemoryLedger memory) : IDisposable
{
    /// <summary>A small set is not worth sorting again and again.</summary>
    private const long SmallSet = 1 << 12;

    private readonly NativeList<uint> _vertices = new(memory);
    private long _sizeAtLastSort = SmallSet;

    public void Add(uint vertex)
    {
        _vertices.Add(vertex);
        if (_vertices.Count > 2 * _sizeAtLastSort)
            _sizeAtLastSort = Math.Max(_sizeAtLastSort, Distinct().Length);
    }

    /// <summary>In ascending order.</summary>
    public Span<uint> Distinct()
    {
        _vertices.AsSpan().Sort();
        return _vertices.Resize(IndexLists.DistinctOthers(Graph.None, _vertices.All).Length).Span;
    }

    public void Dispose() => _vertices.Dispose();
}

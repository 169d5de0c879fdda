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
        var all = _vertices.AsSpan();
        all.Sort();
        int count = 0;
        foreach (uint vertex in all)
        {
            // Every vertex is stored, and the next overwrites a repeat, which spares a branch.
            all[count] = vertex;
            bool isNew = count == 0 || all[count - 1] != vertex;
            count += isNew ? 1 : 0;
        }
        _vertices.Resize(count);
        return all[..count];
    }

    public void Dispose() => _vertices.Dispose();
}

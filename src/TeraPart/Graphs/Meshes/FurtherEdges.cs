using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Edges of a mesh's graph that shared nodes do not show, such as those across a periodic boundary.</summary>
internal sealed class FurtherEdges(RunContext run) : IDisposable
{
    private readonly PerWorker<NativeList<ulong>> _found = run.PerWorker(() => new NativeList<ulong>(run.Memory));
    private readonly PerWorker<NativeList<uint>> _merged = run.PerWorker(() => new NativeList<uint>(run.Memory));
    private readonly NativeList<ulong> _arcs = new(run.Memory);

    public long ArcCount => _arcs.Count;

    /// <summary>An edge may come twice, or be a loop.</summary>
    public void Add(int worker, uint one, uint other)
    {
        _found[worker].Add((ulong)one << 32 | other);
        _found[worker].Add((ulong)other << 32 | one);
    }

    /// <summary>After the last <see cref="Add"/>.</summary>
    public void Seal()
    {
        for (int worker = 0; worker < run.Team.Size; worker++)
            _arcs.AddRange(_found[worker].AsSpan());
        _found.Dispose();
        _arcs.AsSpan().Sort();
    }

    /// <summary>All neighbours, in ascending order. Valid until the worker's next call.</summary>
    public Buffer<uint> Join(int worker, uint vertex, Buffer<uint> neighbors)
    {
        long place = Ascending.CountBelow(_arcs.AsSpan(), (ulong)vertex << 32);
        if (place == _arcs.Count || _arcs[place] >> 32 != vertex)
            return neighbors;
        var merged = _merged[worker];
        neighbors.CopyTo(merged.Resize(neighbors.Length));
        for (; place < _arcs.Count && _arcs[place] >> 32 == vertex; place++)
            merged.Add((uint)_arcs[place]);
        merged.AsSpan().Sort();
        return IndexLists.DistinctOthers(vertex, merged.All);
    }

    public void Dispose()
    {
        _found.Dispose();
        _merged.Dispose();
        _arcs.Dispose();
    }
}

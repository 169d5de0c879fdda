using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Generators;

/// <summary>A grid in which each vertex is joined to the next along every axis. x runs fastest.</summary>
internal sealed class GridGraph : IGraphWindow, INeighborLister
{
    private readonly long _width, _height, _depth, _firstId;

    public GridGraph(long width, long height, long depth, Share share)
    {
        (_width, _height, _depth) = (width, height, depth);
        long vertices = width * height * depth;
        long longestStep = depth > 1 ? width * height : height > 1 ? width : 1;
        _firstId = Math.Max(0, share.BeginOf(vertices) - longestStep);
        VertexCount = IGraphWindow.Checked(Math.Min(vertices, share.EndOf(vertices) + longestStep) - _firstId);
        FirstOwn = (uint)(share.BeginOf(vertices) - _firstId);
    }

    public uint VertexCount { get; }

    public uint FirstOwn { get; }

    public long ExpectedArcs => (_depth > 1 ? 6L : 4L) * VertexCount;

    public long IdOf(uint vertex) => _firstId + vertex;

    public INeighborLister OpenLister(MemoryLedger memory) => this;

    public void List(uint vertex, ArcList arcs)
    {
        var (row, x) = Math.DivRem(IdOf(vertex), _width);
        var (z, y) = Math.DivRem(row, _height);
        long layer = _width * _height;
        ReadOnlySpan<(bool Exists, long Step)> neighbors =
        [
            (z > 0, -layer),
            (y > 0, -_width),
            (x > 0, -1),
            (x + 1 < _width, 1),
            (y + 1 < _height, _width),
            (z + 1 < _depth, layer),
        ];
        foreach (var (exists, step) in neighbors)
        {
            if (exists)
                arcs.Targets.Add((uint)(vertex + step));
        }
    }

    public void Dispose()
    {
    }
}

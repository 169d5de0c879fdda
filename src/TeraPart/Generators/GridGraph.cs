using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Generators;

/// <summary>A grid in which each vertex is joined to the next along every axis. x runs fastest.</summary>
internal sealed class GridGraph(uint width, uint height, uint depth) : IAdjacency, INeighborLister
{
    public uint VertexCount => width * height * depth;

    public long ExpectedArcs => (depth > 1 ? 6L : 4L) * VertexCount;

    public INeighborLister OpenLister(MemoryLedger memory) => this;

    public void List(uint vertex, ArcList arcs)
    {
        uint layer = width * height;
        uint x = vertex % width;
        uint y = vertex % layer / width;
        uint z = vertex / layer;
        ReadOnlySpan<(bool Exists, uint Id)> neighbors =
        [
            (z > 0, vertex - layer),
            (y > 0, vertex - width),
            (x > 0, vertex - 1),
            (x + 1 < width, vertex + 1),
            (y + 1 < height, vertex + width),
            (z + 1 < depth, vertex + layer),
        ];
        foreach (var (exists, id) in neighbors)
        {
            if (exists)
                arcs.Targets.Add(id);
        }
    }

    public void Dispose()
    {
    }
}

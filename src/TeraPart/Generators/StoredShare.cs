using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Generators;

/// <summary>
/// A graph of which only the vertices from <paramref name="first"/> on are stored, as many as
/// <paramref name="rows"/> has.
/// </summary>
internal sealed class StoredShare(Graph rows, uint first, uint vertexCount) : IAdjacency
{
    public uint VertexCount => vertexCount;

    public long ExpectedArcs => (long)((double)rows.ArcCount * vertexCount / Math.Max(1, rows.VertexCount));

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(rows.OpenLister(memory), first);

    public void Dispose() => rows.Dispose();

    private sealed class Lister(INeighborLister local, uint first) : INeighborLister
    {
        public void List(uint vertex, ArcList arcs) => local.List(vertex - first, arcs);

        public void Dispose() => local.Dispose();
    }
}

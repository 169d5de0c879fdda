using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Objectives;

/// <summary>
/// A graph with edge weights whose cut stands in for the volume. A vertex costs its size once for all its edges into a
/// block, so the more edges it has, the less each of them matters.
/// </summary>
internal sealed class VolumeProxy(Graph graph, double averageSize) : IAdjacency
{
    /// <summary>What a leaf of average size adds to its edge: enough that rounding loses little.</summary>
    private const double Resolution = 32;

    private const double HeaviestEdge = 1 << 16;

    /// <summary>All sizes may be 0, and their average is divided by.</summary>
    private const double LeastAverageSize = 1e-9;

    public uint VertexCount => graph.VertexCount;

    public long ExpectedArcs => graph.ArcCount;

    public bool HasEdgeWeights => true;

    public VertexWeights VertexWeights => graph.VertexWeights;

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this, graph.OpenLister(memory));

    private long WeightOf(uint first, uint second) =>
        (long)Math.Clamp(Math.Round(CostOf(first) + CostOf(second)), 1, HeaviestEdge);

    private double CostOf(uint vertex) =>
        Resolution * graph.Sizes[vertex] / Math.Max(averageSize, LeastAverageSize) / Math.Sqrt(graph.Degree(vertex));

    public void Dispose()
    {
    }

    private sealed class Lister(VolumeProxy proxy, INeighborLister plain) : INeighborLister
    {
        public void List(uint vertex, ArcList arcs)
        {
            plain.List(vertex, arcs);
            var weights = arcs.Weights.Resize(arcs.Count);
            for (long i = 0; i < arcs.Count; i++)
                weights[i] = proxy.WeightOf(vertex, arcs.Targets[i]);
        }

        public void Dispose() => plain.Dispose();
    }
}

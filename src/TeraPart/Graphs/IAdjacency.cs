using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// A graph that can list each vertex's neighbours in ascending order, whether it stores them or computes them. This
/// is the contract for one pass from front to back, as writers make. Algorithms jump about, and need a
/// <see cref="Graph"/>.
/// </summary>
internal interface IAdjacency : IDisposable
{
    uint VertexCount { get; }

    /// <summary>An estimate, good to a small factor.</summary>
    long ExpectedArcs { get; }

    bool HasEdgeWeights => false;

    VertexWeights VertexWeights => VertexWeights.Unit;

    IReadOnlyList<VertexWeights> FurtherWeights => [];

    VertexWeights Sizes => VertexWeights.Unit;

    VertexIds? Ids => null;

    /// <inheritdoc cref="Graph.Origins"/>
    NativeArray<uint>? Origins => null;

    INeighborLister OpenLister(MemoryLedger memory);
}

/// <summary>One worker's cursor. It is fastest on consecutive vertices.</summary>
internal interface INeighborLister : IDisposable
{
    /// <summary>Appends the vertex's arcs to an empty list, in ascending order.</summary>
    void List(uint vertex, ArcList arcs);
}

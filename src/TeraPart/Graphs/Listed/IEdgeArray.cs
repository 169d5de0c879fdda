using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>Edges that workers can read in any order and more than once, in a file or in a caller's memory.</summary>
internal interface IEdgeArray
{
    long Count { get; }

    bool HasWeights { get; }

    /// <summary>Fills both buffers from that edge on. An end that is no vertex is refused.</summary>
    void ReadEnds(int worker, long first, Buffer<uint> sources, Buffer<uint> targets);

    /// <summary>Each is at most <see cref="EdgeCollector.HeaviestEdge"/>.</summary>
    void ReadWeights(int worker, long first, Buffer<long> weights);
}

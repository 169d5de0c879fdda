using TeraPart.Memory;

namespace TeraPart.Distributed;

/// <summary>One vertex of a rank, with its arcs to ascending global ids. The lists may be changed.</summary>
internal readonly struct Row(uint vertex, Buffer<long> vertexWeights, Buffer<ulong> targets, Buffer<long> weights)
{
    /// <summary>Counted from the rank's first.</summary>
    public uint Vertex { get; } = vertex;

    /// <summary>One for each constraint, or none if the vertex just weighs 1.</summary>
    public Buffer<long> VertexWeights { get; } = vertexWeights;

    public Buffer<ulong> Targets { get; } = targets;

    /// <summary>One for each target, or the default buffer in an unweighted graph.</summary>
    public Buffer<long> Weights { get; } = weights;

    public long Size { get; init; } = 1;

    public long Degree => Targets.Length;

    public long FirstVertexWeight => VertexWeights.IsEmpty ? 1 : VertexWeights[0];
}

/// <summary>A rank's range of vertices, which can be read more than once.</summary>
internal interface IRows : IDisposable
{
    long Count { get; }

    bool HasEdgeWeights { get; }

    int WeightCount => 1;

    bool HasSizes => false;

    /// <summary>
    /// On many workers. Each takes whole groups of consecutive vertices, and then calls <paramref name="endPiece"/>.
    /// </summary>
    void Scan(Action<int, Row> visit, Action<int> endPiece);
}

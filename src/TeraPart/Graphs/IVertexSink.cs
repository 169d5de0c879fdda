namespace TeraPart.Graphs;

/// <summary>Takes the vertices of a graph one by one, in order, in place of a store.</summary>
internal unsafe interface IVertexSink
{
    /// <summary>Targets ascend, and <paramref name="weights"/> may be null. Neither list outlives the call.</summary>
    void Add(long weight, uint* targets, long* weights, long degree);

    void Add(long weight, Arcs arcs) => Add(weight, arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);
}

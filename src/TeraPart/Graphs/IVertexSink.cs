namespace TeraPart.Graphs;

/// <summary>Takes the vertices of a graph one by one, in order, in place of a store.</summary>
internal interface IVertexSink
{
    /// <summary>Targets ascend. The arcs do not outlive the call.</summary>
    void Add(long weight, Arcs arcs);
}

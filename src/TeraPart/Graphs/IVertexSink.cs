namespace TeraPart.Graphs;

/// <summary>Takes the vertices of a graph one by one, in order, in place of a store.</summary>
internal interface IVertexSink
{
    /// <summary>Targets ascend. The arcs do not outlive the call.</summary>
    void Add(long weight, Arcs arcs);

    unsafe void Add(long weight, uint* targets, long* weights, long degree) => // TRANSITION
        Add(weight, new Arcs(new(targets, degree), new(weights, degree)));
}

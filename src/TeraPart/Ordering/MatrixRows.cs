using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Ordering;

/// <summary>
/// A view of a graph in which each vertex weighs the rows that it stands for, within what an order can count.
/// </summary>
internal sealed class MatrixRows : IDisposable
{
    private readonly VertexWeights _weights;

    /// <param name="heedsWeights">Otherwise each vertex is one row.</param>
    public MatrixRows(RunContext run, Graph graph, bool heedsWeights)
    {
        if (graph.ArcCount > Orderer.MostArcs || graph.VertexCount > Orderer.MostWeight / 2)
        {
            throw new InvalidInputException($"the graph has {graph.VertexCount} vertices and {graph.EdgeCount} edges, "
                + $"and an order is found for at most {Orderer.MostWeight / 2} and {Orderer.MostArcs / 2}");
        }
        Graph = graph.Unweighted();
        if (graph.VertexWeights.AreUnit)
            return;
        if (!heedsWeights)
        {
            run.Note("the vertex weights are ignored, since each vertex is one row of the matrix");
            return;
        }

        // A vertex of weight 0 must still be kept from joining the sides.
        double scale = Math.Min(1, Orderer.MostWeight / 2.0 / Math.Max(1, graph.TotalWeight));
        long RowsOf(uint vertex) => Math.Max(1, (long)(scale * graph.Weight(vertex)));
        _weights = VertexWeights.From(run, graph.VertexCount, Orderer.MostWeight, RowsOf);
        Graph.ReplaceWeights(run.Team, [_weights]);
    }

    public Graph Graph { get; }

    public void Dispose() => _weights.Dispose();
}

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
        if (DescribeTooLarge(graph.VertexCount, graph.ArcCount) is { } excess)
            throw new InvalidInputException(excess);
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

    /// <summary>Null if such a graph can be ordered.</summary>
    public static string? DescribeTooLarge(long vertices, long arcs) =>
        arcs <= Orderer.MostArcs && vertices <= Orderer.MostWeight / 2
            ? null
            : $"the graph has {vertices} vertices and {arcs / 2} edges, "
                + $"and an order is found for at most {Orderer.MostWeight / 2} and {Orderer.MostArcs / 2}";

    public void Dispose() => _weights.Dispose();
}

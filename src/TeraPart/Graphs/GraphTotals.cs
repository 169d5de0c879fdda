namespace TeraPart.Graphs;

/// <summary>Counts that a builder gathers. Arcs are directed, so each edge and its weight count twice.</summary>
internal record struct GraphTotals(
    long Arcs, long ArcWeight, long VertexWeight, long HeaviestVertex, long MaxDegree, long IsolatedVertices)
{
    /// <summary>Sums stop here, far enough from overflow that a few of them can still be added.</summary>
    public const long MostWeight = 1L << 60;

    public static long AddWeights(long sum, long weight) => Math.Min(sum + weight, MostWeight);

    public static GraphTotals OfVertex(long weight, long degree, long arcWeight) => new(
        Arcs: degree,
        ArcWeight: arcWeight,
        VertexWeight: weight,
        HeaviestVertex: weight,
        MaxDegree: degree,
        IsolatedVertices: degree == 0 ? 1 : 0);

    /// <summary>Over the vertices that have an edge.</summary>
    public readonly double AverageDegreeOf(long vertices) => (double)Arcs / Math.Max(1, vertices - IsolatedVertices);

    public readonly GraphTotals Plus(GraphTotals other) => new(
        Arcs + other.Arcs,
        AddWeights(ArcWeight, other.ArcWeight),
        AddWeights(VertexWeight, other.VertexWeight),
        Math.Max(HeaviestVertex, other.HeaviestVertex),
        Math.Max(MaxDegree, other.MaxDegree),
        IsolatedVertices + other.IsolatedVertices);
}

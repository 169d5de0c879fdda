namespace TeraPart.Graphs;

internal static class Footprint
{
    /// <summary>What the process takes before it has read anything.</summary>
    public const long OfProcess = 16 << 20;

    /// <summary>A cautious estimate of the peak memory of a multilevel run: the graph, its coarse levels, and labels and flags.</summary>
    public static long OfRun(long vertices, long graphBytes) => OfProcess + graphBytes + Math.Min(graphBytes, 64 * vertices) + 24 * vertices;

    /// <summary>What no run can do without, besides the graph: a label, a cluster weight and a flag for each vertex.</summary>
    public static long LeastBeside(Graph graph) => 9L * graph.VertexCount;
}

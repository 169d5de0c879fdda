using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>Takes the neighbours that a search in a mesh finds straight into the store.</summary>
/// <param name="pairs">How many the whole search meets, repeats included.</param>
internal sealed class MeshGraphBuilder(
    RunContext run, uint vertices, long pairs, VertexWeights weights, FurtherEdges? further) : IDisposable
{
    private const long FreePairs = 1 << 28, PairsPerItem = 1024;

    private readonly GraphBuilder _builder =
        new(run, vertices, pairs + (further?.ArcCount ?? 0), hasEdgeWeights: false, weights);

    /// <summary>
    /// A search meets so many pairs at most. Tetrahedra take about 25 for each node of each element. Past the limit the
    /// work is quadratic, and mostly the graph too.
    /// </summary>
    public static long MostPairs(IndexLists elements) => FreePairs + PairsPerItem * elements.Items.Length;

    public static InvalidInputException TooManyPairs(string cause, long pairs, IndexLists elements) =>
        new($"{cause}: {pairs} pairs would have to be compared, and the limit for this mesh is {MostPairs(elements)}");

    /// <summary>Adds a range that starts with a group. <paramref name="neighborsOf"/> gets the worker too.</summary>
    public void Add(long first, long count, Func<int, uint, Buffer<uint>> neighborsOf)
    {
        int grain = Graph.GrainFor(vertices, pairs, 8L * run.Thresholds.SweepArcs);
        run.Team.For(count, grain, (worker, begin, end) =>
        {
            var writer = _builder.Writer(worker);
            for (uint vertex = (uint)(first + begin); vertex < first + end; vertex++)
            {
                var neighbors = neighborsOf(worker, vertex);
                writer.Add(vertex, weights[vertex], new Arcs(further?.Join(worker, vertex, neighbors) ?? neighbors));
            }
            writer.Flush();
        });
    }

    public Graph Finish() => _builder.Finish();

    public void Dispose() => _builder.Dispose();
}

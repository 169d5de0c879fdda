using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>What a header says of the graph. Messages number vertices from <paramref name="FirstId"/>, as the file does.</summary>
internal sealed record AdjacencyShape(uint VertexCount, long MostArcs, bool HasEdgeWeights, VertexWeights VertexWeights, uint FirstId)
{
    /// <summary>The other way out of a fault in the arcs.</summary>
    public string Remedy { get; init; } = "or repair the graph with --symmetrize";
}

/// <summary>
/// What the formats that list each vertex's neighbours share: every list is checked and compressed as it arrives, and
/// the whole is checked for symmetry. To symmetrize, the arcs go to an <see cref="EdgeCollector"/> instead. With a sink, they go there and no graph is made.
/// </summary>
internal sealed unsafe class AdjacencyLoader(RunContext run, AdjacencyShape shape, bool symmetrize, Func<uint, string, InvalidInputException> errorAtVertex, IVertexSink? sink = null) : IDisposable
{
    private readonly PerWorker<ArcChecker> _checkers = run.PerWorker(() => new ArcChecker(run.Memory, shape.VertexCount));
    private readonly GraphBuilder? _builder = symmetrize || sink != null ? null : new(run, shape.VertexCount, shape.MostArcs, shape.HasEdgeWeights, shape.VertexWeights);
    private readonly EdgeCollector? _collector = symmetrize ? new(run, shape.HasEdgeWeights) : null;
    private GraphTotals _passed;

    /// <summary><paramref name="weights"/> is null in a graph without edge weights. The lists are reordered.</summary>
    public void Add(int worker, uint vertex, long weight, uint* targets, long* weights, long degree)
    {
        if (_collector != null)
        {
            Collect(worker, vertex, weight, targets, weights, degree);
            return;
        }
        var fault = _checkers[worker].SortAndCheck(vertex, targets, weights, degree, out uint culprit);
        if (fault != ArcFault.None)
            throw errorAtVertex(vertex, Describe(fault, vertex, culprit));
        if (sink != null)
            Pass(vertex, weight, targets, weights, degree);
        else
            _builder!.Writer(worker).Add(vertex, weight, targets, weights, degree);
    }

    /// <summary>Returns the number of edges that went to the sink.</summary>
    public long FinishSink(InputFile file) =>
        ArcChecker.AreSymmetric(_checkers.Created) ? _passed.Arcs / 2 : throw file.Error("some edge is listed at only one of its ends, or with two weights; 'terapart info' names it");

    public void Flush(int worker) => _builder?.Writer(worker).Flush();

    public LoadedGraph Finish(InputFile file, GraphFormat format) => new(Finish(file.Error), format, _collector?.Repairs ?? default);

    public Graph Finish(Func<string, InvalidInputException> error)
    {
        var graph = _builder?.Finish() ?? _collector!.Build(shape.VertexCount, shape.VertexWeights);
        if (graph.TotalWeight >= GraphTotals.MostWeight || graph.Totals.ArcWeight >= GraphTotals.MostWeight)
            throw error(WeightsTooLarge);
        if (ArcChecker.AreSymmetric(_checkers.Created))
            return graph;

        var arc = UnmatchedArc.Find(run, graph) ?? throw error("some edge is listed at only one of its ends");
        long from = Id(arc.From), to = Id(arc.To);
        throw errorAtVertex(arc.From, arc.ReverseWeight is { } reverse
            ? $"the edge from {from} to {to} weighs {arc.Weight}, but {reverse} on the way back; give both directions one weight, {shape.Remedy}"
            : $"vertex {from} lists {to}, but {to} does not list {from}; list every edge at both of its ends, {shape.Remedy}");
    }

    public static string WeightsTooLarge => "the weights are too large: those of the vertices must sum to less than 2^60, and those of the edges to less than 2^59";

    public string DescribeOutOfRange(uint vertex, Int128 listed) =>
        $"vertex {Id(vertex)} lists neighbour {listed}, but vertices are numbered {shape.FirstId} to {Id(shape.VertexCount) - 1}"
        + (listed == 0 ? "; the file seems to count from 0, so add 1 to every neighbour" : "");

    private long Id(uint vertex) => vertex + (long)shape.FirstId;

    private void Pass(uint vertex, long weight, uint* targets, long* weights, long degree)
    {
        _passed = _passed.Plus(new GraphTotals { Arcs = degree, VertexWeight = weight });
        for (long i = 0; weights != null && i < degree; i++)
            _passed.ArcWeight = GraphTotals.AddWeights(_passed.ArcWeight, weights[i]);
        if (Math.Max(_passed.VertexWeight, _passed.ArcWeight) >= GraphTotals.MostWeight)
            throw errorAtVertex(vertex, WeightsTooLarge);
        sink!.Add(weight, targets, weights, degree);
    }

    private void Collect(int worker, uint vertex, long weight, uint* targets, long* weights, long degree)
    {
        shape.VertexWeights.Set(vertex, weight);
        for (long i = 0; i < degree; i++)
        {
            if (targets[i] >= shape.VertexCount)
                throw errorAtVertex(vertex, Describe(ArcFault.OutOfRange, vertex, targets[i]));
            if (weights != null && weights[i] > EdgeCollector.HeaviestEdge)
                throw errorAtVertex(vertex, $"an edge weighs {weights[i]}, and with --symmetrize the limit is {EdgeCollector.HeaviestEdge}");
            _collector!.Add(worker, vertex, targets[i], weights == null ? 1 : weights[i]);
        }
    }

    private string Describe(ArcFault fault, uint vertex, uint culprit) => fault switch
    {
        ArcFault.OutOfRange => DescribeOutOfRange(vertex, Id(culprit)),
        ArcFault.SelfLoop => $"vertex {Id(vertex)} lists itself; remove the self loop, {(shape.FirstId == 1 ? "add 1 to every neighbour if the file seems to count from 0, " : "")}{shape.Remedy}",
        _ => $"vertex {Id(vertex)} lists neighbour {Id(culprit)} more than once; merge the repeats, {shape.Remedy}",
    };

    public void Dispose()
    {
        _checkers.Dispose();
        _builder?.Dispose();
        _collector?.Dispose();
    }
}

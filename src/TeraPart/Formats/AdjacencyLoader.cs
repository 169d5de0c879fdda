using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// What a header says of the graph. Messages number vertices from <paramref name="FirstId"/>, as the file does.
/// </summary>
internal sealed record AdjacencyShape(
    uint VertexCount, long MostArcs, bool HasEdgeWeights, VertexWeights VertexWeights, uint FirstId)
{
    /// <summary>The other way out of a fault in the arcs.</summary>
    public string Remedy { get; init; } = "or repair the graph with --symmetrize";

    /// <summary>What the file calls its vertices, if it does not count them. Then they may come in any order.</summary>
    public VertexIds? Labels { get; init; }

    public RepeatRule Repeats { get; init; }
}

/// <summary>
/// What the formats that list each vertex's neighbours share: every list is checked and compressed as it arrives, and
/// the whole is checked for symmetry. To symmetrize, the arcs go to an <see cref="EdgeCollector"/> instead. Checked
/// lists that come in any order wait in another. With a sink, they go there and no graph is made.
/// </summary>
internal sealed class AdjacencyLoader : IDisposable
{
    public const string WeightsTooLarge = "the weights are too large: those of the vertices must sum to less than "
        + "2^60, and those of the edges to less than 2^59";

    private const string OneSidedEdge = "some edge is listed at only one of its ends";

    private readonly RunContext _run;
    private readonly AdjacencyShape _shape;
    private readonly Func<uint, string, InvalidInputException> _errorAtVertex;
    private readonly PerWorker<ArcChecker> _checkers;
    private readonly PerWorker<RepeatMerger> _mergers;

    // The arcs go to exactly one of these four.
    private readonly GraphBuilder? _builder;
    private readonly EdgeCollector? _collector;
    private readonly EdgeCollector? _unordered;
    private readonly IVertexSink? _sink;

    private GraphTotals _passedToSink;

    public AdjacencyLoader(
        RunContext run,
        AdjacencyShape shape,
        bool symmetrize,
        Func<uint, string, InvalidInputException> errorAtVertex,
        IVertexSink? sink = null)
    {
        Debug.Assert(!symmetrize || sink == null, "A sink cannot wait for the reverse arcs.");
        (_run, _shape, _errorAtVertex) = (run, shape, errorAtVertex);
        _checkers = run.PerWorker(() => new ArcChecker(run.Memory, shape.VertexCount));
        _mergers = run.PerWorker(() => new RepeatMerger(run.Memory, shape.Repeats));
        bool hasEdgeWeights = shape.HasEdgeWeights || shape.Repeats == RepeatRule.SumRepeats;
        if (symmetrize)
            _collector = new EdgeCollector(run, shape.HasEdgeWeights);
        else if (sink != null)
            _sink = sink;
        else if (shape.Labels != null)
            _unordered = new EdgeCollector(run, shape.HasEdgeWeights, sumsWeights: shape.HasEdgeWeights);
        else
            _builder = new(run, shape.VertexCount, shape.MostArcs, hasEdgeWeights, shape.VertexWeights);
    }

    /// <summary>With their loops and repeats. Only counted under a rule that takes some.</summary>
    public long ListedArcs => _mergers.Created.Sum(merger => merger.ListedArcs);

    /// <summary>The arcs are reordered, and need eight readable elements after them.</summary>
    public void Add(int worker, uint vertex, long weight, Arcs arcs)
    {
        Debug.Assert(vertex < _shape.VertexCount && arcs.HasWeights == _shape.HasEdgeWeights);
        if (_collector != null)
        {
            Collect(worker, vertex, weight, arcs);
            return;
        }
        if (_shape.Repeats != RepeatRule.RefuseBoth)
            arcs = _mergers[worker].Merge(vertex, arcs);
        var fault = _checkers[worker].SortAndCheck(vertex, arcs, out uint culprit);
        if (fault != ArcFault.None)
            throw _errorAtVertex(vertex, Describe(fault, vertex, culprit));
        if (_sink != null)
            PassToSink(vertex, weight, arcs);
        else if (_unordered != null)
            CollectChecked(worker, vertex, weight, arcs);
        else
            _builder!.Writer(worker).Add(vertex, weight, arcs);
    }

    public void Flush(int worker) => _builder?.Writer(worker).Flush();

    /// <summary>Returns the number of edges that went to the sink.</summary>
    public long FinishSink(InputFile file)
    {
        if (!ArcChecker.AreSymmetric(_checkers.Created))
            throw file.Error($"{OneSidedEdge}, or with two weights; 'terapart info' names it");
        return _passedToSink.Arcs / 2;
    }

    public LoadedGraph Finish(InputFile file, GraphFormat format)
    {
        var graph = Finish(file.Error);
        return new LoadedGraph(graph, format, _collector?.Repairs ?? default);
    }

    public Graph Finish(Func<string, InvalidInputException> error)
    {
        var graph = _builder?.Finish() ?? (_collector ?? _unordered)!.Build(_shape.VertexCount, _shape.VertexWeights);
        if (IsTooHeavy(graph.Totals))
            throw error(WeightsTooLarge);
        if (ArcChecker.AreSymmetric(_checkers.Created))
            return graph;

        var arc = UnmatchedArc.Find(_run, graph) ?? throw error(OneSidedEdge);
        long from = Id(arc.From);
        long to = Id(arc.To);
        string cause = arc.ReverseWeight is { } reverse
            ? $"the edge from {from} to {to} weighs {arc.Weight}, but {reverse} on the way back; "
                + "give both directions one weight"
            : $"vertex {from} lists {to}, but {to} does not list {from}; list every edge at both of its ends";
        throw _errorAtVertex(arc.From, $"{cause}, {_shape.Remedy}");
    }

    /// <summary>The weights after a vertex's first do not pass through a loader, so they are checked apart.</summary>
    public static bool HasTooHeavyFurtherWeights(WorkerTeam team, Graph graph) =>
        graph.FurtherWeights.Any(weights => weights.Sum(team, graph.VertexCount) >= GraphTotals.MostWeight);

    public string DescribeOutOfRange(uint vertex, Int128 listed)
    {
        string range = $"{_shape.FirstId} to {Id(_shape.VertexCount) - 1}";
        string hint = listed == 0 ? "; the file seems to count from 0, so add 1 to every neighbour" : "";
        return $"vertex {Id(vertex)} lists neighbour {listed}, but vertices are numbered {range}{hint}";
    }

    private static bool IsTooHeavy(in GraphTotals totals) =>
        totals.VertexWeight >= GraphTotals.MostWeight || totals.ArcWeight >= GraphTotals.MostWeight;

    private long Id(uint vertex) => (long?)_shape.Labels?.NumberOf(vertex) ?? vertex + (long)_shape.FirstId;

    private void PassToSink(uint vertex, long weight, Arcs arcs)
    {
        _passedToSink = _passedToSink.Plus(new GraphTotals { Arcs = arcs.Count, VertexWeight = weight });
        if (arcs.HasWeights)
        {
            for (long i = 0; i < arcs.Count; i++)
                _passedToSink.ArcWeight = GraphTotals.AddWeights(_passedToSink.ArcWeight, arcs.Weights[i]);
        }
        if (IsTooHeavy(_passedToSink))
            throw _errorAtVertex(vertex, WeightsTooLarge);
        _sink!.Add(weight, arcs);
    }

    private void Collect(int worker, uint vertex, long weight, Arcs arcs)
    {
        _shape.VertexWeights.Set(vertex, weight);
        for (long i = 0; i < arcs.Count; i++)
        {
            uint target = arcs.Targets[i];
            long edgeWeight = arcs.WeightAt(i);
            if (target >= _shape.VertexCount)
                throw _errorAtVertex(vertex, Describe(ArcFault.OutOfRange, vertex, target));
            if (edgeWeight > EdgeCollector.HeaviestEdge)
                throw _errorAtVertex(vertex, DescribeHeavyEdge(edgeWeight));
            _collector!.Add(worker, vertex, target, edgeWeight);
        }
    }

    private void CollectChecked(int worker, uint vertex, long weight, Arcs arcs)
    {
        _shape.VertexWeights.Set(vertex, weight);
        for (long i = 0; i < arcs.Count; i++)
            _unordered!.AddArc(worker, vertex, arcs.Targets[i], arcs.HasWeights ? arcs.Weights[i] : 0);
    }

    private static string DescribeHeavyEdge(long weight) =>
        $"an edge weighs {weight}, and with --symmetrize the limit is {EdgeCollector.HeaviestEdge}";

    private string Describe(ArcFault fault, uint vertex, uint culprit) => fault switch
    {
        ArcFault.OutOfRange => DescribeOutOfRange(vertex, Id(culprit)),
        ArcFault.SelfLoop => DescribeSelfLoop(vertex),
        _ => $"vertex {Id(vertex)} lists neighbour {Id(culprit)} more than once; merge the repeats, {_shape.Remedy}",
    };

    private string DescribeSelfLoop(uint vertex)
    {
        string hint = _shape.FirstId == 1 ? "add 1 to every neighbour if the file seems to count from 0, " : "";
        return $"vertex {Id(vertex)} lists itself; remove the self loop, {hint}{_shape.Remedy}";
    }

    public void Dispose()
    {
        _checkers.Dispose();
        _mergers.Dispose();
        _builder?.Dispose();
        _collector?.Dispose();
        _unordered?.Dispose();
    }
}

using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// What the formats that list each vertex's neighbours share: every list is checked and compressed as it arrives, and
/// the whole is checked for symmetry. Messages number vertices from <c>firstId</c>, as the file does.
/// </summary>
internal sealed unsafe class AdjacencyLoader(
    RunContext run, GraphBuilder builder, uint vertexCount, uint firstId, Func<uint, string, InvalidInputException> errorAtVertex) : IDisposable
{
    private readonly PerWorker<ArcChecker> _checkers = run.PerWorker(() => new ArcChecker(run.Memory, vertexCount));

    /// <summary><paramref name="weights"/> is null in a graph without edge weights. The lists are reordered.</summary>
    public void Add(int worker, uint vertex, long weight, uint* targets, long* weights, long degree)
    {
        var fault = _checkers[worker].SortAndCheck(vertex, targets, weights, degree, out uint culprit);
        if (fault != ArcFault.None)
            throw errorAtVertex(vertex, Describe(fault, vertex, culprit));
        builder.Writer(worker).Add(vertex, weight, targets, weights, degree);
    }

    public void Flush(int worker) => builder.Writer(worker).Flush();

    public Graph Finish(InputFile file)
    {
        var graph = builder.Finish();
        if (graph.TotalWeight >= GraphTotals.MostWeight || graph.Totals.ArcWeight >= GraphTotals.MostWeight)
            throw file.Error("the weights are too large: those of the vertices must sum to less than 2^60, and those of the edges to less than 2^59");
        if (_checkers.Created.Aggregate((0u, 0u), (sum, checker) => (sum.Item1 + checker.Asymmetry.Hash, sum.Item2 + checker.Asymmetry.Surplus)) == (0, 0))
            return graph;
        var arc = UnmatchedArc.Find(run, graph) ?? throw file.Error("some edge is listed at only one of its ends");
        long from = arc.From + (long)firstId, to = arc.To + (long)firstId;
        throw errorAtVertex(arc.From, arc.ReverseWeight is { } reverse
            ? $"the edge from {from} to {to} weighs {arc.Weight}, but {reverse} on the way back; give both directions one weight"
            : $"vertex {from} lists {to}, but {to} does not list {from}; list every edge at both of its ends");
    }

    public string DescribeOutOfRange(uint vertex, ulong listed) =>
        $"vertex {vertex + (long)firstId} lists neighbour {listed}, but vertices are numbered {firstId} to {vertexCount - 1L + firstId}"
        + (listed == 0 ? "; the file seems to count from 0, so add 1 to every neighbour" : "");

    private string Describe(ArcFault fault, uint vertex, uint culprit) => fault switch
    {
        ArcFault.OutOfRange => DescribeOutOfRange(vertex, (ulong)culprit + firstId),
        ArcFault.SelfLoop => $"vertex {vertex + (long)firstId} lists itself; remove the self loop" + (firstId == 1 ? ", or add 1 to every neighbour if the file seems to count from 0" : ""),
        _ => $"vertex {vertex + (long)firstId} lists neighbour {culprit + (long)firstId} more than once; merge the repeats",
    };

    public void Dispose()
    {
        _checkers.Dispose();
        builder.Dispose();
    }
}

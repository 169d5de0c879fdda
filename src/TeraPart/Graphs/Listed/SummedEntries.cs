using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Makes the graph of a matrix that may list an entry several times. Those add up, as in SciPy. Of an entry and its
/// mirror image the larger counts.
/// </summary>
internal sealed class SummedEntries(RunContext run, EdgeSurvey survey, uint order) : IDisposable
{
    /// <summary>Has each entry as one arc.</summary>
    private readonly Graph _matrix = Sum(run, survey.Edges, order);

    public bool HasRepeats => _matrix.ArcCount < survey.Edges.Count - survey.SelfLoops;

    /// <param name="error">Words a fault of the whole.</param>
    public Graph Build(bool keepsDirection, Func<string, InvalidInputException> error)
    {
        using var collector = new EdgeCollector(run, hasEdgeWeights: true) { KeepsDirection = keepsDirection };
        using var scan = new AdjacencyScan(run, _matrix);
        run.Team.For(order, scan.Grain, (worker, begin, end) =>
        {
            for (uint row = (uint)begin; row < end; row++)
            {
                var arcs = scan.ArcsOf(worker, row);
                for (long i = 0; i < arcs.Count; i++)
                {
                    if (arcs.Weights[i] > EdgeCollector.HeaviestEdge)
                    {
                        throw error($"the entries at ({row}, {arcs.Targets[i]}) add up to {arcs.Weights[i]}, "
                            + $"and the limit is {EdgeCollector.HeaviestEdge}; scale them down with --weight-scale");
                    }
                    collector.Add(worker, row, arcs.Targets[i], arcs.Weights[i]);
                }
            }
        });
        return collector.Build(order);
    }

    public void Dispose() => _matrix.Dispose();

    private static Graph Sum(RunContext run, IEdgeArray entries, uint order)
    {
        using var collector = new EdgeCollector(run, hasEdgeWeights: true, sumsWeights: true) { KeepsDirection = true };
        using var pieces = run.PerWorker(() => new EdgePiece(run.Memory, entries));
        run.Team.For(entries.Count, EdgePiece.SizeFor(run), (worker, begin, end) =>
        {
            var piece = pieces[worker];
            piece.Read(worker, begin, end);
            for (long i = 0; i < end - begin; i++)
            {
                if (piece.Sources[i] != piece.Targets[i])
                    collector.AddArc(worker, piece.Sources[i], piece.Targets[i], piece.Weights[i]);
            }
        });
        return collector.Build(order);
    }
}

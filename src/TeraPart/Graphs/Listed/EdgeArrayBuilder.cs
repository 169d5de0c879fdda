using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Makes the graph that an <see cref="EdgeCollector"/> would make of an array of edges, but sorts only what it must.
/// Sorted rows that list each edge at both ends go straight into the store. Of other sorted rows, only the arcs back
/// are collected.
/// </summary>
internal sealed class EdgeArrayBuilder(RunContext run, EdgeSurvey survey, uint vertexCount)
{
    /// <summary>A range of rows costs at most as much as so many pieces of edges.</summary>
    private const int MostPiecesPerRange = 8;

    private readonly IEdgeArray _edges = survey.Edges;

    public (Graph Graph, Repairs Repairs) Build(bool keepsDirection)
    {
        bool usesRows = survey.HasRows && !keepsDirection;
        if (usesRows && survey.MayBeSymmetric && TryBuildSymmetric() is { } built)
            return built;

        using var collector = new EdgeCollector(run, _edges.HasWeights)
        {
            KeepsDirection = keepsDirection,
            Rows = usesRows ? survey : null,
        };
        Collect(collector, isTurned: usesRows && survey.RowsAreTargets);
        return (collector.Build(vertexCount), collector.Repairs);
    }

    private void Collect(EdgeCollector collector, bool isTurned)
    {
        using var pieces = run.PerWorker(() => new EdgePiece(run.Memory, _edges) { IsTurned = isTurned });
        run.Team.For(_edges.Count, EdgePiece.SizeFor(run), (worker, begin, end) =>
        {
            var piece = pieces[worker];
            piece.Read(worker, begin, end);
            collector.Add(worker, piece.Sources, piece.Targets, piece.Weights);
        });
    }

    /// <summary>Null if the rows turn out not to be symmetric, weights included.</summary>
    private (Graph, Repairs)? TryBuildSymmetric()
    {
        long[] cuts = SplitVertices();
        using var builder = new GraphBuilder(run, vertexCount, _edges.Count, _edges.HasWeights, VertexWeights.Unit);
        using var cursors = run.PerWorker(() => new RowCursor(run, survey));
        using var checkers = run.PerWorker(() => new ArcChecker(run.Memory, vertexCount));
        long conflicts = run.Team.Sum(cuts.Length - 1, 1, (worker, range, _) =>
        {
            var (begin, end) = ((uint)cuts[range], (uint)cuts[range + 1]);
            cursors[worker].Seek(worker, begin, end);
            return WriteRows(begin, end, cursors[worker], checkers[worker], builder.Writer(worker));
        });
        if (!ArcChecker.AreSymmetric(checkers.Created))
            return null;
        var graph = builder.Finish();
        long repeats = _edges.Count - survey.SelfLoops - graph.EdgeCount;
        return (graph, new Repairs(survey.SelfLoops, repeats, conflicts, Spilled: false));
    }

    /// <summary>Returns the number of edges whose repeats differ in weight.</summary>
    private static long WriteRows(uint begin, uint end, RowCursor cursor, ArcChecker checker, GroupWriter writer)
    {
        long conflicts = 0;
        for (uint vertex = begin; vertex < end; vertex++)
        {
            var arcs = cursor.Next(vertex);
            // The array has checked the range, and the cursor leaves out self loops.
            if (checker.SortAndCheck(vertex, arcs, out _) == ArcFault.Repeated)
                arcs = arcs.Part(0, ArcMerger.DropRepeats(vertex, arcs, ref conflicts));
            writer.Add(vertex, 1, arcs);
        }
        writer.Flush();
        return conflicts;
    }

    /// <summary>Where the ranges start, and then the vertex count. None has many edges, or many vertices.</summary>
    private long[] SplitVertices()
    {
        long piece = EdgePiece.SizeFor(run);
        long size = WorkerTeam.GrainFor(_edges.Count + vertexCount, run.Team.Size, piece, MostPiecesPerRange * piece);
        long vertices = Math.Max(1, size / Graph.GroupSize) * Graph.GroupSize;
        var evenCuts = Enumerable.Sequence(0L, vertexCount, vertices);
        return [.. evenCuts.Union(survey.CutEvery(size)).Union([vertexCount]).Order()];
    }
}

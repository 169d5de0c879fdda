using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// One separator of a whole graph, for a caller that dissects by itself. A vertex's side is 0, 1 or
/// <see cref="Separator.Between"/>. The sides last until this is disposed.
/// </summary>
internal sealed class VertexSeparator : IDisposable
{
    /// <summary>The caller has said how uneven the sides may be, so within that they count for little.</summary>
    private const double Evenness = 0.3;

    /// <summary>A graph with more than this share of a quick run's arcs is worth the whole team.</summary>
    private const double LargeShare = 1.0 / 16;

    /// <summary>A smaller graph is likely a piece of the caller's dissection, and gets only a piece's care.</summary>
    private const double VerticesOfAWhole = 20_000;

    private readonly RunContext _run;
    private readonly PerWorker<Bench> _benches;
    private readonly StoredPiece _whole;
    private readonly SeparatorCare _care;
    private readonly SeparatorGoal _goal;
    private Separator _separator;

    /// <param name="graph">Of <see cref="MatrixRows"/>, and with a vertex at least.</param>
    /// <param name="mostShare">Of the whole weight, for either side.</param>
    public VertexSeparator(RunContext run, Graph graph, OrderEffort effort, double mostShare)
    {
        (_run, _goal) = (run, new SeparatorGoal(mostShare, Evenness));
        _care = effort.CareFor(Math.Min(1, graph.VertexCount / VerticesOfAWhole));
        _benches = run.PerWorker(() => new Bench(run, graph));
        using var vertices = run.NewShared<uint>(graph.VertexCount);
        run.Team.ForEach(vertices.Length, vertex => vertices[vertex] = vertex);
        _whole = StoredPiece.Of(run, graph, vertices.All, new Crew(run.Team, _benches));
        _separator = new Separator(_benches[0].Scratch, Rows.Count);
    }

    public Buffer<byte> Sides => _separator.Sides;

    private Rows Rows => _whole.Piece.Rows;

    public void Find(ulong seed)
    {
        if (Rows.ArcCount > LargeShare * _run.Thresholds.QuickArcs)
        {
            using var wave = new Wave(_run, _benches, _goal, [(Rows, _care, seed)]);
            wave.FindSeparators();
            wave.SeparatorOf(0).Sides.CopyTo(Sides);
            return;
        }
        var rng = new Rng(seed);
        new SeparatorSearch(_benches[0], _goal).Find(Rows, _care, ref _separator, ref rng);
    }

    /// <summary>Starts from the caller's sides, and never ends with worse ones.</summary>
    /// <param name="mayJoin">Whether a vertex may go to that side. Any may go between them.</param>
    public void Improve(Func<int, byte> startOf, Func<int, byte, bool> mayJoin)
    {
        Assign(startOf);
        RefuseEdgesBetweenSides();
        double before = _separator.ScoreFor(_goal);
        var rng = new Rng(0);
        new SeparatorSearch(_benches[0], _goal).Refine(Rows, _care, ref _separator, ref rng);

        // A separator stays one if it gains vertices.
        bool MayStay(int vertex) => Sides[vertex] == startOf(vertex) || mayJoin(vertex, Sides[vertex]);
        Assign(vertex => MayStay(vertex) ? Sides[vertex] : Separator.Between);
        if (_separator.ScoreFor(_goal) > before)
            Assign(startOf);
    }

    private void Assign(Func<int, byte> sideOf)
    {
        (_separator.Count, _separator.Weights) = (0, default);
        for (int vertex = 0; vertex < Rows.Count; vertex++)
        {
            byte side = _separator.Sides[vertex] = sideOf(vertex);
            _separator.Weights[side] += Rows.Weights[vertex];
            if (side == Separator.Between)
                _separator.Members[_separator.Count++] = vertex;
        }
    }

    private void RefuseEdgesBetweenSides()
    {
        for (int vertex = 0; vertex < Rows.Count; vertex++)
        {
            foreach (int other in Rows.ArcsOf(vertex).Span)
            {
                if (Sides[vertex] == 0 && Sides[other] == 1)
                    throw new InvalidInputException($"the edge from {vertex} to {other} joins the two sides");
            }
        }
    }

    public void Dispose()
    {
        _whole.Dispose();
        _benches.Dispose();
    }
}

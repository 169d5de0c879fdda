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

    private readonly RunContext _run;
    private readonly PerWorker<Bench> _benches;
    private readonly NativeArray<uint> _vertices;
    private readonly Arrangement _order;
    private readonly OrderEffort _effort;
    private readonly SeparatorGoal _goal;
    private Separator _separator;

    /// <param name="graph">Of <see cref="MatrixRows"/>, and with a vertex at least.</param>
    /// <param name="mostShare">Of the whole weight, for either side.</param>
    public VertexSeparator(RunContext run, Graph graph, OrderEffort effort, double mostShare)
    {
        (_run, _effort, _goal) = (run, effort, new SeparatorGoal(mostShare, Evenness));
        _benches = run.PerWorker(() => new Bench(run, graph));
        var vertices = _vertices = run.NewShared<uint>(graph.VertexCount);
        run.Team.ForEach(vertices.Length, vertex => vertices[vertex] = vertex);
        _order = new Arrangement(run, graph, vertices) { SparseCount = (int)vertices.Length };
        _separator = new Separator(Bench.Scratch, Whole.Count);
    }

    public Buffer<byte> Sides => _separator.Sides;

    private Bench Bench => _benches[0];

    private Piece Whole => Piece.First(_order.Graph, (int)_vertices.Length);

    public void Find(ulong seed)
    {
        Search SearchOf(Piece _, Rows rows) => new(_goal, CareFor(rows), seed);
        if (Whole.Count > Wave.FewestVertices(_run, _order.Graph))
        {
            using var wave = new Wave(_run, _benches, _order, [Whole]);
            wave.Run(SearchOf, (_, _, _, separator, _) => separator.Sides.CopyTo(Sides));
            return;
        }
        var rows = _order.Copy(Bench.Alone, Bench.Scratch, Whole);
        var search = SearchOf(Whole, rows);
        search.RunAlone(Bench, rows);
        search.Best.Sides.CopyTo(Sides);
    }

    /// <summary>Starts from the caller's sides, and never ends with worse ones.</summary>
    /// <param name="mayJoin">Whether a vertex may go to that side. Any may go between them.</param>
    public void Improve(Func<int, byte> startOf, Func<int, byte, bool> mayJoin)
    {
        var rows = _order.Copy(new Crew(_run.Team, _benches), Bench.Scratch, Whole);
        double before = Assign(rows, startOf);
        RefuseEdgesBetweenSides(rows);
        var rng = new Rng(0);
        new Attempt(Bench, _goal, CareFor(rows)).Refine(rows, ref _separator, ref rng);

        // A separator stays one if it gains vertices.
        bool MayStay(int vertex) => Sides[vertex] == startOf(vertex) || mayJoin(vertex, Sides[vertex]);
        if (Assign(rows, vertex => MayStay(vertex) ? Sides[vertex] : Separator.Between) > before)
            Assign(rows, startOf);
    }

    private SeparatorCare CareFor(in Rows rows) => _effort.CareFor(rows, _order.Graph);

    /// <summary>Returns the score.</summary>
    private double Assign(in Rows rows, Func<int, byte> sideOf)
    {
        _separator.Weights = default;
        for (int vertex = 0; vertex < rows.Count; vertex++)
            _separator.Weights.Add(Sides[vertex] = sideOf(vertex), rows.Weights[vertex], halo: 0);
        _separator.List(rows);
        return _goal.ScoreOf(_separator.Weights);
    }

    private void RefuseEdgesBetweenSides(in Rows rows)
    {
        for (int vertex = 0; vertex < rows.Count; vertex++)
        {
            foreach (int other in rows.ArcsOf(vertex))
            {
                if (Sides[vertex] == 0 && Sides[other] == 1)
                    throw new InvalidInputException($"the edge from {vertex} to {other} joins the two sides");
            }
        }
    }

    public void Dispose()
    {
        _order.Dispose();
        _vertices.Dispose();
        _benches.Dispose();
    }
}

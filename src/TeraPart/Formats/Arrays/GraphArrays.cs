using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>How the first column of <see cref="GraphArrays"/> gives one end of each edge.</summary>
internal enum EdgeLayout
{
    /// <summary>It has the source of each edge.</summary>
    Pairs,

    /// <summary>It has the offset at which each source's edges start, and last their end.</summary>
    CompressedRows,

    /// <summary>The same for each target.</summary>
    CompressedColumns,
}

/// <summary>
/// A graph as arrays of numbers, in a file or in a caller's memory: a list of edges, or a sparse matrix. Vertices count
/// from 0. Edges may come in any order and direction, with repeats and self loops.
/// </summary>
/// <param name="Second">The other end of each edge.</param>
/// <param name="Error">Words a fault of the whole.</param>
internal sealed record GraphArrays(NumberColumn First, NumberColumn Second, Func<string, InvalidInputException> Error)
{
    public EdgeLayout Layout { get; init; }

    /// <summary>Null for a graph without edge weights.</summary>
    public NumberColumn? Values { get; init; }

    /// <summary>The rows and columns of a square matrix, whose entries count by magnitude. Null for a list.</summary>
    public long? MatrixOrder { get; init; }

    /// <summary>Of the options, those for the number of vertices, the scale of weights and direction count.</summary>
    public (Graph Graph, Repairs Repairs) Load(RunContext run, ReadOptions options)
    {
        RequireEqualLengths();
        uint? declared = (options.Vertices ?? MatrixOrder) is { } given ? Declare(run, given, options) : null;
        using var reader = new Reader(run, this, options);
        using var survey = new EdgeSurvey(run, reader);
        uint vertices = declared ?? Infer(run, survey);
        reader.Bound = Math.Min(reader.Bound, vertices);
        var (graph, repairs) = new EdgeArrayBuilder(run, survey, vertices).Build(options.KeepsDirection);
        if (MatrixOrder == null || Values == null || repairs.Repeats == 0 || EntriesAscend(run, reader))
            return (graph, repairs);
        using var summed = new SummedEntries(run, survey, vertices);
        if (!summed.HasRepeats)
            return (graph, repairs);
        graph.Dispose();
        RequireNoSigns(run, options);
        return (summed.Build(options.KeepsDirection, Error), repairs with { ConflictingWeights = 0 });
    }

    /// <summary>If so, no place has two, and each repeat is a mirror image. That saves sorting them.</summary>
    private bool EntriesAscend(RunContext run, Reader reader)
    {
        bool ascend = true, isTurned = Layout == EdgeLayout.CompressedColumns;
        using var pieces = run.PerWorker(() => new EdgePiece(run.Memory, reader) { IsTurned = isTurned });
        run.Team.For(reader.Count, EdgePiece.SizeFor(run), (worker, begin, end) =>
        {
            pieces[worker].ReadEnds(worker, begin, Math.Min(end + 1, reader.Count));
            var (rows, columns) = (pieces[worker].Sources, pieces[worker].Targets);
            for (long next = 1; next < rows.Length && ascend; next++)
            {
                if (rows[next] == rows[next - 1] ? columns[next] <= columns[next - 1] : rows[next] < rows[next - 1])
                    ascend = false;
            }
        });
        return ascend;
    }

    /// <summary>Entries count by their magnitudes, which do not add up as they do.</summary>
    private void RequireNoSigns(RunContext run, ReadOptions options)
    {
        using var window = new ByteWindow(run.Memory);
        using var weights = run.Memory.Allocate<long>(EdgePiece.SizeFor(run));
        try
        {
            for (long first = 0; first < Values!.Count; first += weights.Length)
            {
                var part = weights.All.Part(0, Math.Min(weights.Length, Values.Count - first));
                Values.ReadWeights(window, first, part, new WeightRule(options), byMagnitude: false);
            }
        }
        catch (InvalidInputException)
        {
            throw Error("the matrix has repeated entries and negative ones; add them up first, with sum_duplicates()");
        }
    }

    public static void RequireWithinLimit(long rows, Func<string, InvalidInputException> error)
    {
        if (rows > Graph.MostVertices)
            throw error($"the matrix has {rows} rows, and the limit is {Graph.MostVertices}");
    }

    private void RequireEqualLengths()
    {
        if (Layout == EdgeLayout.Pairs && First.Count != Second.Count)
            throw Error($"the arrays of the two ends differ in length: {First.Count} and {Second.Count}");
        if (Layout != EdgeLayout.Pairs && First.Count != MatrixOrder + 1)
            throw Error($"a matrix of {MatrixOrder} rows needs {MatrixOrder + 1} offsets, but has {First.Count}");
        if (Values != null && Values.Count != Second.Count)
            throw Error($"there are {Values.Count} values for {Second.Count} entries");
    }

    private uint Declare(RunContext run, long vertices, ReadOptions options)
    {
        if (vertices < MatrixOrder)
            throw Error($"the matrix has {MatrixOrder} rows, so --vertices cannot be {vertices}; leave it out");
        RequireWithinLimit(vertices, Error);
        if (options.Vertices == null && !CoordinateReader.IsPlausible(vertices, Second.Count))
        {
            throw Error($"the matrix has {vertices} rows for only {Second.Count} entries; "
                + $"if nearly all vertices are to be isolated, say so with --vertices {vertices}");
        }
        run.Budget.RequireLeast(vertices);
        return (uint)vertices;
    }

    private uint Infer(RunContext run, EdgeSurvey survey)
    {
        long vertices = survey.LeastVertices;
        if (vertices == 0)
            throw Error("the array holds no edges");
        if (!CoordinateReader.IsPlausible(vertices, Second.Count))
        {
            throw Error($"the ids reach {vertices - 1} for only {Words.Count(Second.Count, "edge")}; "
                + $"if nearly all vertices are to be isolated, say so with --vertices {vertices}; "
                + $"otherwise {Reader.Renumber}");
        }
        run.Budget.RequireLeast(vertices);
        return (uint)vertices;
    }

    private sealed class Reader : IEdgeArray, IDisposable
    {
        public const string Renumber =
            "number the vertices from 0, as with numpy.unique(edges, return_inverse=True)[1].reshape(edges.shape)";

        private readonly GraphArrays _columns;
        private readonly ReadOptions _options;
        private readonly WeightRule _rule;
        private readonly RowOffsets? _offsets;
        private readonly PerWorker<ByteWindow> _windows;
        private readonly Func<Int128, string> _explain;

        public Reader(RunContext run, GraphArrays columns, ReadOptions options)
        {
            (_columns, _options, _rule, _explain) = (columns, options, new WeightRule(options), Explain);
            Bound = columns.MatrixOrder ?? options.Vertices ?? Graph.MostVertices;
            _offsets = columns.Layout == EdgeLayout.Pairs ? null : new(run, columns.First, columns.Second.Count);
            _windows = run.PerWorker(() => new ByteWindow(run.Memory));
        }

        /// <summary>All ends lie below it.</summary>
        public long Bound { get; set; }

        public long Count => _offsets?.Entries ?? _columns.Second.Count;

        public bool HasWeights => _columns.Values != null;

        public void ReadEnds(int worker, long first, Buffer<uint> sources, Buffer<uint> targets)
        {
            if (_columns.Layout == EdgeLayout.CompressedColumns)
                (sources, targets) = (targets, sources);
            if (_offsets != null)
                _offsets.ReadRows(worker, first, sources);
            else
                _columns.First.ReadIndices(_windows[worker], first, sources, Bound, _explain);
            _columns.Second.ReadIndices(_windows[worker], first, targets, Bound, _explain);
        }

        public void ReadWeights(int worker, long first, Buffer<long> weights) => _columns.Values!.ReadWeights(
            _windows[worker], first, weights, _rule, byMagnitude: _columns.MatrixOrder != null);

        private string Explain(Int128 end)
        {
            if (_columns.MatrixOrder is { } order)
                return $"the index {end} lies outside the matrix, which has {order} rows; save the matrix again";
            if (end < 0)
                return $"an edge ends at {end}, but vertices count from 0; leave out any padding, or {Renumber}";
            if (_options.Vertices is not { } vertices || end >= Graph.MostVertices)
                return $"an edge ends at {end}, and the limit is {Graph.MostVertices - 1}; {Renumber}";
            return $"an edge ends at {end}, but with --vertices {vertices} the ids are 0 to {vertices - 1}; "
                + "give a number above the largest id, or leave the option out";
        }

        public void Dispose()
        {
            _offsets?.Dispose();
            _windows.Dispose();
        }
    }
}

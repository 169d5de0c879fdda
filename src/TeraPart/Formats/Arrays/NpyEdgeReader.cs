using System.Globalization;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads a NumPy array with an edge in each row, or with two rows and an edge in each column.</summary>
internal sealed class NpyEdgeReader
{
    private const string TwoShapes = "edges are an array of 2 x m or m x 2";
    private const string SaveSparse = "save it with scipy.sparse.save_npz(path, scipy.sparse.csr_matrix(array))";

    private readonly InputFile _file;
    private readonly ReadOptions _options;
    private readonly NpyHeader _header;
    private readonly NumberType _type;
    private readonly long _rows, _columns;

    private NpyEdgeReader(InputFile file, ReadOptions options)
    {
        (_file, _options) = (file, options);
        _header = new NpyHeader(file.Peek, file.Error);
        _type = _header.RequireNumbers();
        (_rows, _columns) = _header.Shape switch
        {
            [var rows, var columns] => (rows, columns),
            [] => throw file.Error($"the array is a single number, but {TwoShapes}"),
            [var length] => throw file.Error($"the array has one axis, of length {length}, but {TwoShapes}; "
                + "if it lists the ends pair by pair, save array.reshape(-1, 2)"),
            var shape => throw file.Error($"the array has {shape.Count} axes, but {TwoShapes}"),
        };
    }

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        var (graph, repairs) = new NpyEdgeReader(file, options).Open(run).Load(run, options);
        long isolated = graph.Totals.IsolatedVertices;
        if (isolated > 0 && options.Vertices == null && !graph.IsDirected)
        {
            run.Note($"{file.Name}: every number from 0 to {graph.VertexCount - 1} is a vertex, "
                + $"which leaves {isolated} without a neighbour");
        }
        return new LoadedGraph(graph, GraphFormat.Npy, repairs);
    }

    private GraphArrays Open(RunContext run)
    {
        long[] fields = _options.Columns is { } chosen ? Choose(chosen) : InferFields();
        if (_type.Kind is NumberKind.Truth or NumberKind.Complex)
        {
            string items = _type.Kind == NumberKind.Truth ? "truth values" : "complex numbers";
            throw _file.Error($"the array holds {items}, which name no vertices; if it is a matrix, {SaveSparse}");
        }
        _file.MakeSeekable();
        _header.RequireLength(_file.Length);

        bool rowsAreEdges = _options.Columns != null || _columns == fields.Length;
        NumberColumn[] picked = Array.ConvertAll(fields, field => FieldOf(field, rowsAreEdges));
        if (_options.Columns == null && (_rows, _columns) == (2, 2))
            RequireOneReading(run, picked[0], picked[1]);
        return new GraphArrays(picked[0], picked[1], _file.Error) { Values = picked.ElementAtOrDefault(2) };
    }

    /// <summary>The rows or columns with the two ends, and perhaps the weight.</summary>
    private long[] InferFields()
    {
        string shape = $"the array is {_rows} x {_columns}";
        if (_rows == 2 || _columns == 2)
            return _options.EdgeWeights ? throw NoWeights() : [0, 1];
        if (_rows == _columns)
        {
            string otherwise = _rows > 2 ? "; if each row is an edge, name its ends with --columns 1,2" : "";
            throw _file.Error($"{shape}, and seems to be a dense matrix; {SaveSparse}{otherwise}");
        }
        if (Math.Min(_rows, _columns) == 3 && _options.EdgeWeights)
            return [0, 1, 2];
        throw _file.Error($"{shape}, but {TwoShapes}" + (_rows, _columns) switch
        {
            ( < 2, _) or (_, < 2) => "",
            _ when _rows > _columns =>
                "; if each row is an edge, name its ends and perhaps its weight, as with --columns 1,2 or 1,2,3",
            _ => "; if each column is an edge, save array.T, and name the ends with --columns 1,2",
        });
    }

    private long[] Choose(IReadOnlyList<string> chosen)
    {
        if (_columns > Math.Max(_rows, 3))
        {
            string remedy = _rows == 2 ? "leave --columns out" : "save array.T";
            throw _file.Error($"the array is {_rows} x {_columns}, but --columns is for an edge in each row; "
                + $"if each column is an edge, {remedy}");
        }
        long[] fields = [.. chosen.Select(FieldNamed)];
        if (fields.Distinct().Count() < fields.Length)
            throw _file.Error("--columns names a column twice");
        if (fields.Length == 2 && _options.EdgeWeights)
            throw _file.Error("edge weights need a third entry in --columns, as in --columns 1,2,3");
        return fields;
    }

    private long FieldNamed(string name) =>
        long.TryParse(name, CultureInfo.InvariantCulture, out long number) && number >= 1 && number <= _columns
            ? number - 1
            : throw _file.Error($"there is no column '{name}'; those of the array are numbered 1 to {_columns}");

    private NumberColumn FieldOf(long field, bool rowsAreEdges)
    {
        var (edges, fields) = rowsAreEdges ? (_rows, _columns) : (_columns, _rows);
        InvalidInputException ErrorAt(long edge, string cause) =>
            new($"{_file.Name}, {(rowsAreEdges ? "row" : "column")} {edge} (counting from 0): {cause}");

        bool isInterleaved = rowsAreEdges != _header.IsByColumn;
        return isInterleaved
            ? new(_file.Borrow(), _header.DataStart, edges, _type, fields, field) { ErrorAt = ErrorAt }
            : new(_file.Borrow(), _header.DataStart + field * edges * _type.Bytes, edges, _type) { ErrorAt = ErrorAt };
    }

    /// <summary>Of 2 x 2 numbers, the rows and the columns must give the same edges.</summary>
    private void RequireOneReading(RunContext run, NumberColumn left, NumberColumn right)
    {
        using var window = new ByteWindow(run.Memory);
        var ends = Buffer<long>.Over(stackalloc long[4]);
        left.ReadIndices(window, 0, ends.Part(0, 2), Graph.MostVertices, end => $"{end} is no vertex");
        right.ReadIndices(window, 0, ends.Part(2, 2), Graph.MostVertices, end => $"{end} is no vertex");
        var (topLeft, bottomLeft, topRight, bottomRight) = (ends[0], ends[1], ends[2], ends[3]);
        if (topRight == bottomLeft || (topLeft == bottomRight && !_options.KeepsDirection))
            return;
        throw _file.Error($"the array is 2 x 2, so its edges may be the rows, {topLeft}-{topRight} and "
            + $"{bottomLeft}-{bottomRight}, or the columns, {topLeft}-{bottomLeft} and {topRight}-{bottomRight}; "
            + "give --columns 1,2 for the rows, and for the columns save array.T first");
    }

    private InvalidInputException NoWeights() => _file.Error("the array has only the ends of its edges, "
        + "so --edge-weights cannot be used; weights go in a third row or column");
}

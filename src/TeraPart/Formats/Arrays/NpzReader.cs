using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads what scipy.sparse.save_npz writes. As in Matrix Market, the graph is that of A + A^T.</summary>
internal static class NpzReader
{
    public static bool IsAt(InputFile file) => file.Arrays != null;

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        // An archive of one array has been entered already.
        if (file.Arrays == null && NpyArray.IsAt(file))
            return NpyEdgeReader.Read(run, file, options);
        var zip = file.Arrays ?? throw file.Error("this is no .npz archive, which scipy.sparse.save_npz writes");

        using var arrays = new NpzArrays(run, file, zip);
        var (layout, first, second) = LayoutOf(file, arrays);
        long order = OrderOf(file, arrays.CountsIn("shape"));
        // Before the large arrays are unpacked.
        GraphArrays.RequireWithinLimit(order, file.Error);
        if (options.EdgeWeights)
            arrays.Fetch([second, "data", first], unused: []);
        else
            arrays.Fetch([second, first], unused: ["data"]);

        var columns = new GraphArrays(arrays.ColumnOf(first), arrays.ColumnOf(second), file.Error)
        {
            Layout = layout,
            MatrixOrder = order,
            Values = options.EdgeWeights ? arrays.ColumnOf("data") : null,
        };
        var (graph, repairs) = columns.Load(run, options);
        if (!options.EdgeWeights)
            run.Note($"{file.Name}: the matrix values are ignored; --edge-weights makes them edge weights");
        return new LoadedGraph(graph, GraphFormat.Npz, repairs);
    }

    /// <summary>With the names of the two arrays that hold the ends.</summary>
    private static (EdgeLayout Layout, string First, string Second) LayoutOf(InputFile file, NpzArrays arrays) =>
        (arrays.Names.Contains("format") ? arrays.WordIn("format") : null) switch
        {
            "csr" => (EdgeLayout.CompressedRows, "indptr", "indices"),
            "csc" => (EdgeLayout.CompressedColumns, "indptr", "indices"),
            "coo" => (EdgeLayout.Pairs, "row", "col"),
            ("bsr" or "dia") and var format => throw file.Error(
                $"the matrix is in SciPy's {format} format, and only csr, csc and coo are read; "
                + "save it with scipy.sparse.save_npz(path, matrix.tocsr())"),
            _ => throw file.Error(
                $"this is no SciPy sparse matrix, but an archive of arrays ({MemberChoice.Listed(arrays.Names)}); "
                + "if one of them holds the edges, pipe it in with 'unzip -p ARCHIVE NAME.npy'; "
                + "otherwise save the edges with numpy.save, or the matrix with scipy.sparse.save_npz"),
        };

    private static long OrderOf(InputFile file, long[] shape) => shape switch
    {
        [var rows, var columns] when rows == columns => rows,
        [var rows, var columns] => throw file.Error(
            $"the matrix has {rows} rows and {columns} columns, but only a square one is a graph; "
            + "save A @ A.T, or scipy.sparse.bmat([[None, A], [A.T, None]], 'csr') for a bipartite graph"),
        _ => throw file.Error($"only a square matrix is a graph, but the shape is ({string.Join(", ", shape)})"),
    };
}

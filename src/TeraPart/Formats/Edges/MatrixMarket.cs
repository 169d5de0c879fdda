namespace TeraPart.Formats;

/// <summary>
/// Matrix Market coordinate files. The graph is the structure of A + A^T, so the kind of symmetry matters only where
/// direction is kept.
/// </summary>
internal static class MatrixMarket
{
    /// <summary>The two parts of a complex number.</summary>
    private const int MostValues = 2;

    public static bool IsBanner(HeadLine line) =>
        line.Initial is '%' or '"'
        && line.Text.AsSpan().TrimStart("\"% \t").StartsWith("MatrixMarket", StringComparison.OrdinalIgnoreCase);

    public static CoordinateHeader ReadHeader(InputFile file, TextHead head)
    {
        var banner = head.Preamble.FirstOrDefault(IsBanner);
        string[] kinds = banner?.Text.ToLowerInvariant().Split([' ', '\t', '\r']) ?? [];
        if (kinds.Contains("array") || kinds.Contains("vector"))
        {
            throw file.ErrorAtLine(banner!.Number,
                "this is a dense array or a vector, and a graph needs a sparse matrix in coordinate format; "
                + $"if it is square, {Conversions.BySciPy}");
        }

        var size = head.Rows.First();
        if (size.Numbers is not [var rows, var columns, var entries])
        {
            throw file.ErrorAtLine(size.Number,
                "expected the size of the matrix, 'rows columns entries', separated by blanks; "
                + "a comment starts with %");
        }
        if (rows != columns)
        {
            throw file.ErrorAtLine(size.Number,
                $"the matrix has {rows} rows and {columns} columns, but only a square one is a graph; "
                + "give A*A^T, or an edge list with distinct ids for rows and columns");
        }

        // Banners are often wrong about values, so the first entry decides.
        var firstEntry = head.Rows.Skip(1).FirstOrDefault();
        int valueCount = firstEntry == null ? 0 : Math.Clamp(firstEntry.Words.Length - 2, 0, MostValues);
        bool isSymmetric = kinds.Any(kind => kind is "symmetric" or "skew-symmetric" or "hermitian");
        return new CoordinateHeader(GraphFormat.Mtx, rows, entries, valueCount, size, IsDirected: !isSymmetric);
    }
}

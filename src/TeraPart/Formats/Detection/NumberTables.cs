using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Knows the tables of numbers whose rows are no edges, though each starts with two numbers.</summary>
internal static class NumberTables
{
    /// <summary>So many rows do not fall into a pattern by chance.</summary>
    private const int TellingRows = 16;

    /// <summary>No edge list has so many columns that are mostly 0.</summary>
    private const int TellingColumns = 8;

    private const string IfEdges = "If its rows are edges, give --columns 1,2";

    /// <summary>The rows start with the heading, if there is one.</summary>
    public static void RefuseOthers(InputFile file, string[][] rows, Dialect dialect)
    {
        string? mark = dialect.Delimiter is Dialect.Blanks or Dialect.Tab ? null : $"'{(char)dialect.Delimiter}'";
        if (AreTransposed(rows))
        {
            throw file.Error("this looks like a line of sources above a line of targets. "
                + $"{IfEdges}; else {Conversions.Transpose(mark ?? "None")}");
        }
        if (AreElements([.. rows.SkipWhile(row => row.Length < 3 || !row.All(IsWhole))]))
        {
            throw file.Error($"the rows look like the elements of a mesh. {IfEdges}; "
                + "else number the nodes from 1, put the number of elements on the first line, and give -f mesh");
        }
        string? layout = true switch
        {
            _ when HasLabelsOnBothSides(rows) => "index_col=0",
            _ when IsDense(rows) => "header=None",
            _ when IsDense(rows[1..]) => "header=0",
            _ => null,
        };
        if (layout == null)
            return;
        string conversion = Conversions.ByPandas($"sep={mark ?? @"r'\s+'"}, comment='#', {layout}");
        throw file.Error($"this looks like a dense matrix, which terapart does not read. {IfEdges}; else {conversion}");
    }

    /// <summary>Elements that touch share two nodes, so a pair of numbers comes again in other columns.</summary>
    public static bool AreElements(string[][] rows)
    {
        static bool IsElement(string[] row) =>
            row.Length > 2 && row.All(IsWhole) && row.Distinct().Count() == row.Length;
        static (string, string) Pair(string one, string other) =>
            string.CompareOrdinal(one, other) < 0 ? (one, other) : (other, one);

        if (rows.Length < TellingRows || !Array.TrueForAll(rows, IsElement))
            return false;
        if (ColumnSample.IsHandful(rows.DistinctBy(row => row[2]).Count(), rows.Length))
            return false;
        var firstSides = rows.SelectMany(row => new[] { Pair(row[0], row[1]), Pair(row[0], row[2]) }).ToHashSet();
        int touching = rows.Count(row => firstSides.Contains(Pair(row[1], row[2])));
        return 4 * touching > rows.Length;
    }

    /// <summary>As NumPy writes an edge_index: the sources on one line, and the targets on the next.</summary>
    public static bool AreTransposed(string[][] rows)
    {
        const int MostColumnsOfEdge = 4;
        return rows is [{ Length: > MostColumnsOfEdge } sources, var targets]
            && sources.Length == targets.Length
            && sources.Concat(targets).All(cell => Of(cell) == CellKind.Whole);
    }

    /// <summary>As pandas writes a matrix, or R, which leaves out the corner.</summary>
    private static bool HasLabelsOnBothSides(string[][] rows)
    {
        if (rows is not [var heading, { Length: > 3 } first, _, _, ..])
            return false;
        var labels = heading.Skip(heading.Length < first.Length ? 0 : 1).Take(first.Length - 2).ToArray();
        bool hasCorner = heading.Length < first.Length || !LooksNumeric(heading[0]);
        return hasCorner
            && labels.Length >= 2 && LooksNumeric(labels[0]) == LooksNumeric(heading[^1])
            // Every symmetric matrix has its first row as its first column, but only labels differ from each other.
            && labels.Distinct().Count() == labels.Length
            && labels.SequenceEqual(rows.Skip(1).Take(labels.Length).Select(row => row.FirstOrDefault()))
            && first.Skip(1).All(cell => cell.Length == 0 || LooksNumeric(cell));
    }

    public static bool IsDense(string[][] rows)
    {
        int width = rows.FirstOrDefault()?.Length ?? 0;
        if (width < 3 || !Array.TrueForAll(rows, row => row.Length == width && row.All(LooksNumeric)))
            return false;
        bool isSquare = width == rows.Length || (width == Fields.Most && rows.Length > width);
        bool isMostlyZero = 2 * rows.Sum(row => row.Count(IsZero)) > rows.Length * width;
        if (!isSquare)
            return width >= TellingColumns && isMostlyZero && 2 * rows.Count(row => row[0] == row[1]) > rows.Length;

        var places = Enumerable.Range(0, width);
        bool isSymmetric = places.All(row => places.All(column => rows[row][column] == rows[column][row]));
        bool hasEmptyDiagonal = places.All(place => IsZero(rows[place][place]));
        if (width > 3)
            return hasEmptyDiagonal || isSymmetric || isMostlyZero;

        // Three weighted edges have one of these traits by chance now and then.
        bool hasEvenDiagonal = places.All(place => rows[place][place] == rows[0][0]);
        bool isBinary = rows.All(row => row.All(cell => RealOf(cell) is 0 or 1));
        return isMostlyZero || (isSymmetric && hasEvenDiagonal) || (hasEmptyDiagonal && isBinary);
    }

    private static bool IsZero(string cell) => RealOf(cell) == 0;
}

namespace TeraPart.Formats;

/// <summary>
/// What speaks against the first two columns as the ends, though both hold ids. The first rows of a sorted list show
/// few vertices, so a column's few values are left to <see cref="EndsAudit"/>.
/// </summary>
internal sealed class ColumnDoubts(TableSample table, ReadOptions options)
{
    /// <summary>Fewer rows fall into a pattern by chance.</summary>
    private const int TellingRows = 5;

    /// <summary>A time in seconds, or a date as 20200131, is so many times a vertex's number.</summary>
    private const double TimesPerId = 1000;

    /// <summary>Two ends, a weight and a time.</summary>
    private const int UsualColumns = 4;

    /// <summary>In a mesh or a road network, the ends of an edge are so many times closer than chance has it.</summary>
    private const double Closeness = 8;

    private readonly ColumnSample _first = table.Columns[0], _second = table.Columns[1];

    /// <summary>Null if nothing does.</summary>
    public (string Cause, string Remedy)? Find()
    {
        if (_second.IsSign && table.Columns.Length > 2)
            return ("column 2 holds only a sign", "if the file has edges, give --columns 1,3");
        if (table.RowCount < TellingRows)
            return null;
        foreach (var rival in table.Columns.Skip(2).Where(MayBeRival))
        {
            if ((RowNumbers(rival) ?? Stranger(_first, _second, rival) ?? Stranger(_second, _first, rival)) is { } why)
                return why;
        }
        return _first.IsUnique && _first.Kind != _second.Kind && _second.Kind != CellKind.Empty
            ? ("this looks like a table of vertices, each with a name or a label", EndsAudit.IfEdges)
            : null;
    }

    /// <summary>Whoever asks for weights has said what the third of three columns is.</summary>
    private bool MayBeRival(ColumnSample column) =>
        column.Role == ColumnRole.Unknown
        && column.Kind is CellKind.Whole or CellKind.Text
        && !(options.EdgeWeights && table.Columns.Length == 3);

    /// <summary>An index before the ends, or an adjacency list of even degrees, or a tree with weights.</summary>
    private (string, string)? RowNumbers(ColumnSample rival)
    {
        if (!_first.CountsRows || rival.Index != 2 || rival.Kind != _second.Kind)
            return null;
        bool holdsWeights = rival.HasFewValues && !rival.MinglesWith(_second) && table.Columns.Length <= UsualColumns;
        if (holdsWeights)
            return null;
        // Along a path the second column counts too. A ring's further neighbours are told from its weights by that.
        bool isPath = _second.CountsRows;
        bool isFurtherNeighbor = rival.CountsRows && !rival.EverEquals(_first) && !rival.EverEquals(_second);
        if ((isPath && !isFurtherNeighbor) || IsTime(rival, _second))
            return null;
        return ("column 1 counts the rows",
            "give --columns 2,3 if it is an index, -f adjlist if each row is a vertex and its neighbours, "
            + "or --columns 1,2 if the rest are values");
    }

    /// <summary>One of the two is unlike the other, and a later column is like it.</summary>
    private static (string, string)? Stranger(ColumnSample odd, ColumnSample end, ColumnSample rival)
    {
        if (end.Kind != rival.Kind)
            return null;
        bool areVaried = !end.HasFewValues && !rival.HasFewValues;
        bool isStranger = (odd.Kind, end.Kind) switch
        {
            (CellKind.Whole, CellKind.Whole) when IsTime(odd, end) && IsTime(odd, rival) => !rival.HasFewValues,
            (CellKind.Whole, CellKind.Whole) => areVaried && end.MinglesWith(rival) && LiesFarFrom(odd, end, rival),
            (_, CellKind.Whole) => (areVaried && end.MinglesWith(rival)) || (IsLabel(odd) && !rival.HasFewValues),
            _ => !odd.SharesValuesWith(end) && (end.SharesValuesWith(rival) || (areVaried && IsLabel(odd))),
        };
        return isStranger ? Unlike(odd, end, rival) : null;
    }

    public static (string Cause, string Remedy) Unlike(ColumnSample odd, ColumnSample end, ColumnSample rival) =>
        ($"column {odd.Index + 1} may be a relation, a time or a key, and no vertex",
            $"give {new Reading(end, rival).Flag} if it is, and --columns 1,2 if not");

    /// <summary>The whole column lies apart, or its numbers do row by row.</summary>
    private static bool LiesFarFrom(ColumnSample odd, ColumnSample end, ColumnSample rival)
    {
        bool rivalIsCloser = !end.EverEquals(rival) && Closeness * end.DistanceTo(rival) < end.DistanceTo(odd);
        return rivalIsCloser || (!odd.HasFewValues && odd.LiesApartFrom(end));
    }

    private static bool IsLabel(ColumnSample column) => column.HasFewValues && column.IsInterleaved;

    private static bool IsTime(ColumnSample column, ColumnSample ids) =>
        column.Least > Math.Max(Reading.EarliestTime, TimesPerId * ids.Most);
}

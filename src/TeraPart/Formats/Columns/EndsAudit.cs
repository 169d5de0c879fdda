namespace TeraPart.Formats;

/// <summary>Refuses a table whose supposed ends turn out, over all of its rows, to be something else.</summary>
internal sealed class EndsAudit(TableSample table, Reading ends)
{
    public const string IfEdges = "name the file of the edges, or give --columns 1,2 if this is it";

    /// <summary>Fewer rows have few values anyway.</summary>
    private const int TellingRows = 6;

    /// <summary>The other end has so many times the values of a relation. In a dense graph both have few.</summary>
    private const int LeastContrast = 2;

    /// <summary>The numbers of a rival column reach within so many times of the largest id.</summary>
    private const double AlikeFactor = 3;

    /// <summary>Classes are numbered from 0 or 1, and there are seldom more.</summary>
    private const int LargestLabel = 64;

    private readonly ColumnSample _first = ends.Source, _second = ends.Target;

    public bool AreEndsTitled => ends.Titling > Titling.None;

    /// <summary>The census takes a pass, so the first rows must give cause for it.</summary>
    public void Check(EdgeSpool spool, Lazy<EndsCensus> census, bool isNamedOtherwise)
    {
        if (spool.Count > 1 && _first.AlwaysEquals(_second) && census.Value.Loops == spool.Count)
            throw table.Unclear($"{ends} are equal in every row, so they join no two vertices");
        if (AreEndsTitled || !ends.IsFirst)
            return;
        if (_first.IsUnique && DescribeVertices(spool.Count, census.Value, isNamedOtherwise) is { } cause)
            throw table.Unclear(cause, IfEdges);
        if (spool.Count < TellingRows)
            return;
        bool mayBeTag = _first is { Kind: CellKind.Text, HasFewValues: true } && _second.Kind == CellKind.Whole;
        if (mayBeTag && census.Value.Sources == 1)
            throw table.Unclear("all rows start with the same word, which may only say what kind of row they are");
        foreach (var (odd, end) in new[] { (_second, _first), (_first, _second) })
        {
            var rival = table.Columns.Skip(2).FirstOrDefault(column => IsRival(column, end, spool));
            if (rival == null || !HasHandful(odd, spool.Count, census.Value))
                continue;
            var (doubt, remedy) = ColumnDoubts.Unlike(odd, end, rival);
            throw table.Unclear(doubt, remedy);
        }
    }

    /// <summary>In a tree the first column has each id once too, but then the second refers to it.</summary>
    private string? DescribeVertices(long rows, EndsCensus census, bool isNamedOtherwise)
    {
        bool isText = _second.Kind == CellKind.Text, isTelling = rows >= TellingRows - 1;
        if (isText && (isTelling || isNamedOtherwise) && census.Vertices == 2 * rows)
            return "no name occurs in two edges, so this may be no graph";
        bool hasLabels = rows >= TellingRows && HasHandful(_second, rows, census);
        bool mayBeLabels = _second.IsInterleaved
            && (_first.CountsRows || _first.Kind == CellKind.Text || _second.Most <= LargestLabel);
        bool refersToKey = (isText || !hasLabels) && 2 * census.Shared >= census.Targets;
        bool isKey = _first.Role == ColumnRole.Key || (isText && _first.Stem == "name");
        bool describesKey = isKey && census.Sources == rows && !refersToKey
            && (isTelling || _first.Kind != _second.Kind) && (isText || !_second.MeansVertex);
        return describesKey || (hasLabels && mayBeLabels)
            ? "this looks like a table of vertices, each with a name or a label"
            : null;
    }

    private static bool IsRival(ColumnSample column, ColumnSample end, EdgeSpool spool)
    {
        if (column.Role != ColumnRole.Unknown || column.Kind != end.Kind || column.HasFewValues)
            return false;
        double largest = spool.LargestId;
        bool isInRange = column.Most * AlikeFactor >= largest && column.Most <= largest * AlikeFactor;
        return column.Kind == CellKind.Text || isInRange || column.MinglesWith(end);
    }

    /// <summary>One number alone at the start of each row is the centre of a star.</summary>
    private bool HasHandful(ColumnSample column, long rows, EndsCensus census)
    {
        var (values, others) = column == _first ? (census.Sources, census.Targets) : (census.Targets, census.Sources);
        bool isStar = values == 1 && column == _first && column.Kind == CellKind.Whole;
        return ColumnSample.IsHandful(values, rows) && !isStar && others >= LeastContrast * values;
    }
}

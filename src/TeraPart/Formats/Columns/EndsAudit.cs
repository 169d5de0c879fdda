using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>
/// Refuses a table whose first or second column turns out to have only a handful of values, in all of its rows. Then
/// it is a relation, or the label of a vertex.
/// </summary>
internal sealed class EndsAudit(TableSample table)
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

    public void Check(EdgeSpool spool)
    {
        if (spool.Count < TellingRows)
            return;
        var (first, second) = (table.Columns[0], table.Columns[1]);
        bool mayBeTag = first is { Kind: CellKind.Text, HasOneValue: true } && second.Kind == CellKind.Whole;
        if (mayBeTag && spool.CountValues(true, upTo: 2) == 1)
            throw table.Unclear("all rows start with the same word, which may only say what kind of row they are");
        foreach (var (odd, end) in new[] { (second, first), (first, second) })
        {
            var rival = table.Columns.Skip(2).FirstOrDefault(column => IsRival(column, end, spool));
            bool mayBeLabel = odd == second && first.IsUnique && second.IsInterleaved
                && (first.CountsRows || first.Kind == CellKind.Text || second.Most <= LargestLabel);
            if ((rival == null && !mayBeLabel) || !HasHandful(spool, odd))
                continue;
            var (cause, remedy) = rival == null
                ? ("this looks like a table of vertices, each with one of a few labels", IfEdges)
                : ColumnDoubts.Unlike(odd, end, rival);
            throw table.Unclear(cause, remedy);
        }
    }

    /// <summary>So many rows of a graph do not all have names of their own. A suspect file needs only one.</summary>
    public static void RequireNamesToRecur(InputFile file, Graph graph, bool isSuspect = false)
    {
        const int TellingEdges = 5;
        if (graph.EdgeCount >= (isSuspect ? 1 : TellingEdges) && graph.VertexCount == 2 * graph.EdgeCount)
            throw file.Error($"no name occurs in two edges, so this may be no graph; {IfEdges}");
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
    private static bool HasHandful(EdgeSpool spool, ColumnSample column)
    {
        bool isSource = column.Index == 0;
        long most = ColumnSample.MostInHandful(spool.Count);
        long values = spool.CountValues(isSource, upTo: most + 1);
        bool isStar = values == 1 && isSource && column.Kind == CellKind.Whole;
        long contrast = LeastContrast * values;
        return values <= most && !isStar && spool.CountValues(!isSource, upTo: contrast) == contrast;
    }
}

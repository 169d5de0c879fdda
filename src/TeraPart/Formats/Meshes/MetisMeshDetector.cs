using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>
/// Tells a METIS mesh from other rows of numbers under a count: an edge list with or without weights, or the lists of
/// a graph.
/// </summary>
internal static class MetisMeshDetector
{
    /// <summary>So many rows settle nearly every file that is no mesh, at little cost.</summary>
    private const int Glance = 16;

    private const int MostRows = 4096;

    /// <summary>With fewer numbers on its rows, a file may as well be an edge list.</summary>
    private const int TriangleNodes = 3;

    /// <summary>Only so many nodes of an element are paired up.</summary>
    private const int MostPairedNodes = 10;

    /// <summary>What holds for this share of the rows holds for the file. The rest may be odd or damaged.</summary>
    private const double Most = 0.75;

    /// <summary>A column of nodes has at least this share of the distinct values of any other column.</summary>
    private const double LeastVariety = 0.25;

    public static bool IsMesh(TextHead head, string suffix)
    {
        if (head.Rows.FirstOrDefault()?.Numbers is not { Length: <= 2 } header || header[0] < 1)
            return false;
        bool isNamed = suffix == ".mesh";
        if (isNamed && header.Length == 1)
            return true;
        long weights = header.ElementAtOrDefault(1);
        if (weights is < 0 or > Graph.MostConstraints || (header.Length == 2 && suffix is ".graph" or ".metis"))
            return false;

        var lines = head.Rows.Skip(1);
        int leading = MetisMeshHeader.OldKindOf(weights, lines.Take(Glance)) == null ? (int)weights : 0;
        int leastWidth = Math.Max(TriangleNodes, leading + (isNamed ? 2 : TriangleNodes));
        if (!HoldsForMost([.. lines.Take(Glance)], line => line.Numbers?.Length >= leastWidth))
            return false;

        long[][] rows = [.. lines.Take(MostRows).Select(line => line.Numbers).OfType<long[]>()];
        if (ListEachOther(rows))
            return false;
        if (isNamed)
            return true;
        long[][] elements = [.. rows.Where(row => row.Length > leading).Select(row => row[leading..])];
        return AreElements(elements, header[0], lines.Count(), head.IsWhole);
    }

    private static bool AreElements(long[][] rows, long declared, int lines, bool isWhole)
    {
        if (rows.Any(row => row.Min() < 1) || !HoldsForMost(rows, row => row.Distinct().Count() >= TriangleNodes))
            return false;
        long[][] columns = ColumnsOf(rows);
        if (CountsRows(columns[0]) || HasColumnOfFewValues(columns))
            return false;

        // With so many rows that fit together, a wrong count is damage, which the reader will name.
        bool countFits = isWhole ? lines == declared : lines <= declared;
        if (ShareSides(rows))
            return countFits || lines > Glance;

        // The first elements of a large mesh may lie far apart. Then all columns have the same range.
        bool seesOnlyPart = !isWhole || lines > MostRows;
        return countFits && seesOnlyPart && columns.Min(Enumerable.Max) >= columns.Max(Enumerable.Max) / 2;
    }

    /// <summary>Those that most rows have.</summary>
    private static long[][] ColumnsOf(long[][] rows) =>
    [
        .. Enumerable.Range(0, MostPairedNodes)
            .Select(column => rows.Where(row => row.Length > column).Select(row => row[column]).ToArray())
            .TakeWhile(column => column.Length >= Most * rows.Length),
    ];

    /// <summary>As in an adjacency list, or a table that numbers its rows.</summary>
    private static bool CountsRows(long[] column) =>
        column.Length > 2 && column.Index().All(cell => cell.Item == cell.Index + 1);

    /// <summary>Such a column holds weights. Sorted rows have few values in their first columns, though.</summary>
    private static bool HasColumnOfFewValues(long[][] columns)
    {
        int[] distinct = Array.ConvertAll(columns, column => column.Distinct().Count());
        return distinct.Skip(2).Any(count => count <= LeastVariety * distinct.Max());
    }

    /// <summary>Whether rows have a pair of numbers in common with another row, as elements with a side do.</summary>
    private static bool ShareSides(long[][] rows)
    {
        static IEnumerable<(long, long)> PairsOf(long[] row)
        {
            long[] nodes = [.. row.Take(MostPairedNodes).Distinct().Order()];
            return nodes.SelectMany((low, place) => nodes.Skip(place + 1).Select(high => (low, high)));
        }

        var uses = rows.SelectMany(PairsOf).CountBy(pair => pair).ToDictionary();
        return HoldsForMost(rows, row => PairsOf(row).Any(pair => uses[pair] > 1));
    }

    /// <summary>Whether row i lists j where row j lists i, as in a METIS graph.</summary>
    private static bool ListEachOther(long[][] rows)
    {
        var arcs = rows.SelectMany((row, index) => row.Select(to => (From: index + 1L, To: to)))
            .Where(arc => arc.To >= 1 && arc.To <= rows.Length)
            .ToHashSet();
        bool hasLoops = arcs.Any(arc => arc.From == arc.To);
        return !hasLoops && HoldsForMost([.. arcs], arc => arcs.Contains((arc.To, arc.From)));
    }

    private static bool HoldsForMost<T>(T[] all, Func<T, bool> test) =>
        all.Length > 0 && all.Count(test) >= Most * all.Length;
}

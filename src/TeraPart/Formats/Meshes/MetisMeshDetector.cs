using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>
/// Tells a METIS mesh from other rows of numbers under a count: an edge list with values, or the lists of a graph.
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

    /// <summary>The other elements may be bars.</summary>
    private const double Half = 0.5;

    /// <summary>A column of nodes has at least this share of the distinct values of any other column.</summary>
    private const double LeastVariety = 0.25;

    private enum Verdict { NoMesh, Unclear, Mesh }

    /// <summary>Refuses a file that may be one, unless an option shows what the user takes it for.</summary>
    public static bool IsMesh(InputFile file, TextHead head, ReadOptions? options)
    {
        var verdict = Judge(head, FormatDetector.SuffixOf(file));
        if (verdict != Verdict.Unclear)
            return verdict == Verdict.Mesh;
        if (options is { MeshGraph: not null } or { CommonNodes: not null })
            return true;
        if (options is { EdgeWeights: true } or { Names: true } or { Vertices: not null })
            return false;
        throw file.ErrorAtLine(head.Rows.First().Number, "the rows under this count may be the elements of a METIS "
            + "mesh, or edges with further values; give -f mesh for the first, or -f edges for the second");
    }

    private static Verdict Judge(TextHead head, string suffix)
    {
        if (head.Rows.FirstOrDefault()?.Numbers is not { Length: <= 2 } header || header[0] < 1)
            return Verdict.NoMesh;
        bool isNamed = suffix == ".mesh";
        if (isNamed && header.Length == 1)
            return Verdict.Mesh;
        bool mayBeGraph = header.Length == 2;
        long weights = header.ElementAtOrDefault(1);
        if (weights is < 0 or > Graph.MostConstraints || (mayBeGraph && suffix is ".graph" or ".metis"))
            return Verdict.NoMesh;

        var lines = head.Rows.Skip(1);
        int leading = MetisMeshHeader.OldKindOf(weights, lines.Take(Glance)) == null ? (int)weights : 0;
        int leastWidth = Math.Max(TriangleNodes, leading + (isNamed ? 2 : TriangleNodes));
        if (!HoldsForMost([.. lines.Take(Glance)], line => line.Numbers?.Length >= leastWidth, share: Half))
            return Verdict.NoMesh;

        long[][] rows = [.. lines.Take(MostRows).Select(line => line.Numbers).OfType<long[]>()];
        if (mayBeGraph && ListEachOther(rows))
            return Verdict.NoMesh;
        if (isNamed)
            return Verdict.Mesh;
        long[][] elements = [.. rows.Where(row => row.Length > leading).Select(row => row[leading..])];
        return JudgeElements(elements, header[0], lines.Count(), head.IsWhole);
    }

    private static Verdict JudgeElements(long[][] rows, long declared, int lines, bool isWhole)
    {
        if (rows.Any(row => row.Min() < 0) || !HoldsForMost(rows, row => row.Distinct().Count() >= TriangleNodes, Half))
            return Verdict.NoMesh;
        long[][] columns = ColumnsOf(rows);
        bool hasWeights = HasColumnOfFewValues(columns);
        bool countFits = isWhole ? lines == declared : lines <= declared;
        if (hasWeights && !(isWhole && countFits))
            return Verdict.NoMesh;

        // The first elements of a large mesh may lie far apart.
        if (!ShareSides(rows))
            return countFits ? Verdict.Unclear : Verdict.NoMesh;

        // With so many rows that fit together, a wrong count is damage, which the reader will name.
        bool isTelling = countFits || lines > Glance;
        bool hasOtherReading = hasWeights || CountsRows(columns[0]) || ListEachOther(rows) || HasCrowdedSide(rows);
        return isTelling && !hasOtherReading ? Verdict.Mesh : Verdict.Unclear;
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

    /// <summary>
    /// Whether rows have a pair of numbers in common with another row, as elements with a side do. An edge that is
    /// listed again, in either direction, does not count.
    /// </summary>
    private static bool ShareSides(long[][] rows)
    {
        static (long, long) AsEdge(long[] row) => PairsOf(row[..2]).FirstOrDefault();

        long[][] distinct = [.. rows.Where(row => row.Length > 1).DistinctBy(AsEdge)];
        var uses = distinct.SelectMany(PairsOf).CountBy(pair => pair).ToDictionary();
        return HoldsForMost(distinct, row => PairsOf(row).Any(pair => uses[pair] > 1));
    }

    /// <summary>Among few numbers, pairs meet by chance. But only two triangles of a surface have one side.</summary>
    private static bool HasCrowdedSide(long[][] rows) => rows.All(row => row.Length <= TriangleNodes)
        && rows.SelectMany(PairsOf).CountBy(pair => pair).Any(uses => uses.Value > 2);

    private static IEnumerable<(long, long)> PairsOf(long[] row)
    {
        long[] nodes = [.. row.Take(MostPairedNodes).Distinct().Order()];
        return nodes.SelectMany((low, place) => nodes.Skip(place + 1).Select(high => (low, high)));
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

    private static bool HoldsForMost<T>(T[] all, Func<T, bool> test, double share = Most) =>
        all.Length > 0 && all.Count(test) >= share * all.Length;
}

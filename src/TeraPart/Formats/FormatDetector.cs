namespace TeraPart.Formats;

/// <summary>Tells text formats apart by their first lines. A file's suffix only settles what the content leaves open.</summary>
internal static class FormatDetector
{
    private const int MostTitleLines = 4;

    public static GraphFormat OfText(TextHead head, string name)
    {
        if (head.Preamble.Any(MatrixMarket.IsBanner))
            return GraphFormat.Mtx;
        if (head.Preamble.Any(EdgeListLayout.IsOwnHeading))
            return GraphFormat.Edges;
        if (head.Rows.SkipWhile(Dimacs.IsComment).Take(MostTitleLines).Any(Dimacs.IsProblemLine))
            return GraphFormat.Dimacs;
        if (head.Lines.Take(MostTitleLines).Any(MatrixMarket.IsBanner))
            return GraphFormat.Mtx;

        // What is left are lines of numbers. The first may be a METIS header, a matrix's size, or an edge.
        var first = head.Rows.Take(MostTitleLines).FirstOrDefault(line => line.Numbers != null);
        string suffix = Path.GetExtension(name).ToLowerInvariant();
        if (first?.Numbers is not { } header || head.Preamble.Any(EdgeListLayout.IsKonectHeader))
            return suffix == ".mtx" ? GraphFormat.Mtx : GraphFormat.Edges;
        if (head.Rows.First().Number != first.Number && head.Rows.Any(line => line.Number > first.Number && line.Numbers == null))
            return GraphFormat.Edges;
        var body = head.Lines.Where(line => line.Number > first.Number && !line.IsComment);
        if (header.Length is >= 2 and <= 4 && IsMetis(header, body, head.IsWhole, suffix))
            return GraphFormat.Metis;
        return header.Length == 3 && IsMatrix(header, [.. body.Where(line => !line.IsBlank)], head.IsWhole, suffix) ? GraphFormat.Mtx : GraphFormat.Edges;
    }

    private static bool IsMetis(long[] header, IEnumerable<HeadLine> body, bool isWhole, string suffix)
    {
        const int Glance = 64, Convincing = 8;
        var (vertices, edges) = (header[0], header[1]);
        bool isNamedSo = suffix is ".graph" or ".metis";
        int[] widths = [.. body.Where(line => !line.IsBlank).Take(Glance).Select(line => line.Words.Length)];
        if (widths.Length == 0)
            return edges == 0 || isNamedSo;
        if (vertices == 0 || suffix is ".csv" or ".tsv" or ".edges" or ".mtx" && widths.Min() > 1)
            return false;
        // A table has rows of one width, and at least two columns.
        if (4 * widths.Count(width => width == widths[0] && width > 1) < 3 * widths.Length || (header.Length == 4 && widths[0] != 4))
            return true;

        // So has a graph of even degrees. But only in a METIS file do the lines list each other.
        var lines = body.ToList();
        var layout = MetisLine.Of(header);
        var (matched, broken, open) = layout == null ? (0, 1, 0) : CountMutualArcs(layout, vertices, lines);
        int rows = lines.FindLastIndex(line => !line.IsBlank) + 1;
        bool hasAllLines = isWhole && rows <= vertices && vertices <= lines.Count + 1;
        bool isRegular = layout != null && (Int128)vertices * ((widths[0] - layout.Leading) / layout.Stride) == 2 * (Int128)edges;
        if (broken == 0 && (matched >= Convincing || (matched > 0 && open == 0) || (isRegular && !isWhole && isNamedSo)))
            return true;
        if (hasAllLines && isRegular && (widths[0] > 2 || header.Length > 2 || isNamedSo))
            return true;
        bool isRagged = lines.Exists(line => !line.IsBlank && line.Words.Length != widths[0]);
        return matched > Convincing * broken || (isRagged && (hasAllLines || isNamedSo));
    }

    /// <summary>Reads the lines as METIS. An arc is open if the line of its target lies beyond them.</summary>
    private static (int Matched, int Broken, int Open) CountMutualArcs(MetisLine layout, long vertices, List<HeadLine> lines)
    {
        var arcs = new HashSet<(long From, long To)>();
        int broken = 0;
        foreach (var (index, line) in lines.Index())
        {
            long[]? numbers = line.Numbers;
            broken += numbers == null ? 1 : 0;
            for (int i = layout.Leading; i < numbers?.Length; i += layout.Stride)
                broken += numbers[i] < 1 || numbers[i] > vertices || numbers[i] == index + 1 || !arcs.Add((index + 1, numbers[i])) ? 1 : 0;
        }
        int matched = arcs.Count(arc => arcs.Contains((arc.To, arc.From))), open = arcs.Count(arc => arc.To > lines.Count);
        return (matched, broken + arcs.Count - matched - open, open);
    }

    /// <summary>Matrix Market without its banner. A weighted edge list has three columns too, so then the size must fit.</summary>
    private static bool IsMatrix(long[] size, HeadLine[] entries, bool isWhole, string suffix)
    {
        if (suffix == ".mtx" || (entries.Length > 0 && Array.TrueForAll(entries, line => line.Words.Length == 2)))
            return true;
        bool Fits(HeadLine line) => line.Words is [var row, var column, ..] && IsWithin(row, size[0]) && IsWithin(column, size[1]);
        return size[0] == size[1] && entries.Length > 0 && (isWhole ? entries.Length == size[2] || entries.Length > 8 : entries.Length <= size[2]) && Array.TrueForAll(entries, Fits);
    }

    private static bool IsWithin(string word, long most) => long.TryParse(word, out long number) && number >= 1 && number <= most;
}

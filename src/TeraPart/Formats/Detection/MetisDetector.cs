namespace TeraPart.Formats;

/// <summary>Tells the first lines of a METIS file from those of a table of numbers, such as an edge list.</summary>
internal static class MetisDetector
{
    /// <summary>The lines whose widths are compared.</summary>
    private const int Glance = 64;

    /// <summary>So many arcs with their reverse are no accident, and outweigh one that is broken.</summary>
    private const int Convincing = 8;

    /// <summary>The share of a table's rows that are as wide as its first. The rest may be damaged.</summary>
    private const double LeastShareAlike = 0.75;

    /// <summary>
    /// Whether the lines at hand allow METIS, though they do not show it. Those of a graph with two sides list only
    /// later vertices. The whole file then decides, since no table has METIS's counts and symmetry by chance.
    /// </summary>
    public static bool NeedsTrial(TextHead head, string suffix)
    {
        if (head.Rows.FirstOrDefault() is not { Numbers: [> 0, _, .. { Length: <= 2 }] header } first)
            return false;
        List<HeadLine> body = [.. head.Lines.Where(line => line.Number > first.Number && !line.IsComment)];
        if (IsNamedTable(suffix) || MetisLine.Of(header) is not { } layout)
            return false;
        bool IsRefuted(List<HeadLine> lines) => CountMutualArcs(layout, header[0], lines).Broken > 0;
        return !IsRefuted([.. body.Take(Glance)]) && !IsMetis(header, body, head.IsWhole, suffix) && !IsRefuted(body);
    }

    /// <summary><paramref name="body"/> has the lines after the header that are no comments.</summary>
    public static bool IsMetis(long[] header, IEnumerable<HeadLine> body, bool isWhole, string suffix)
    {
        var (vertices, edges) = (header[0], header[1]);
        bool isNamedMetis = IsNamedMetis(suffix);
        bool isNamedTable = IsNamedTable(suffix);
        int[] widths = [.. body.Where(line => !line.IsBlank).Take(Glance).Select(line => line.Words.Length)];
        if (widths.Length == 0)
            return (edges == 0 && !isNamedTable) || isNamedMetis;
        if (vertices == 0 || (isNamedTable && widths.Min() > 1))
            return false;
        if (!isNamedMetis && StartsWithOwnNumbers(vertices, body))
            return false;
        if (!IsShapedLikeTable(header, widths) || body.Take(Glance).Any(line => line.IsCut && line.Numbers != null))
            return true;
        return IsMetisDespiteShape(header, [.. body], widths[0], isWhole, isNamedMetis);
    }

    /// <summary>
    /// An hMETIS file has the header <c>nets vertices [fmt]</c>, and then the pins of a net on each line. Nets of two
    /// pins alone are left to <see cref="DoubtfulLine"/>.
    /// </summary>
    public static bool IsHypergraph(long[] header, IEnumerable<HeadLine> body, bool isWhole, string suffix)
    {
        if (IsNamedMetis(suffix) || header is not ([> 1, > 1] or [> 1, > 1, 1 or 10 or 11]) || header[0] == header[1])
            return false;
        var (nets, vertices, format) = (header[0], header[1], header.ElementAtOrDefault(2));
        List<HeadLine> lines = [.. body.Take((int)Math.Min(nets, Glance))];
        long[][] pins = [.. lines.Select(line => line.Numbers?.Skip((int)(format % 10)).ToArray() ?? [])];
        bool IsNet(long[] net) => net is [_, ..] && net.Min() > 0 && net.Max() <= vertices;
        if (pins.Length == 0 || !Array.TrueForAll(pins, IsNet))
            return false;
        if (isWhole && body.Count(line => !line.IsBlank) != nets + (format >= 10 ? vertices : 0))
            return false;

        bool areRagged = pins.DistinctBy(net => net.Length).Skip(1).Any();
        bool differFromEdges = format != 0 || pins.Sum(net => net.Length) > 2 * pins.Length;
        // As METIS, the header would give fewer vertices than are listed, or fewer edges than the lines hold.
        bool contradictsMetis = pins.Any(net => net.Max() > nets) || vertices < nets;
        var (matched, broken, _) = CountMutualArcs(MetisLine.Of(header)!, nets, lines);
        bool reachLastVertex = isWhole && body.Any(line => line.Numbers?.Contains(vertices) == true);
        return differFromEdges && (areRagged || reachLastVertex) && contradictsMetis && broken > matched;
    }

    public static bool IsNamedMetis(string suffix) => suffix is ".graph" or ".metis";

    private static bool IsNamedTable(string suffix) =>
        suffix is ".csv" or ".tsv" or ".edges" or ".edgelist" or ".el" or ".mtx";

    /// <summary>As in an adjacency list, where the supposed header is the line of the first vertex.</summary>
    private static bool StartsWithOwnNumbers(long first, IEnumerable<HeadLine> body)
    {
        string[] starts = [.. body.Where(line => !line.IsBlank).Take(Glance).Select(line => line.Words[0])];
        return starts.Length > first && starts.Index().All(start => start.Item == $"{first + 1 + start.Index}");
    }

    /// <summary>A table has rows of one width, and at least two columns.</summary>
    private static bool IsShapedLikeTable(long[] header, int[] widths)
    {
        int columns = widths[0];
        if (columns < 2 || (header.Length == 4 && columns != 4))
            return false;
        return widths.Count(width => width == columns) >= LeastShareAlike * widths.Length;
    }

    /// <summary>
    /// A graph of even degrees is shaped like a table. But only in a METIS file do the lines list each other, and does
    /// the header count them.
    /// </summary>
    private static bool IsMetisDespiteShape(long[] header, List<HeadLine> lines, int width, bool isWhole, bool isNamed)
    {
        var (vertices, edges) = (header[0], header[1]);
        var layout = MetisLine.Of(header);
        var (matched, broken, open) = layout == null
            ? new ArcCensus(Matched: 0, Broken: 1, Open: 0)
            : CountMutualArcs(layout, vertices, lines);
        bool isRegular = layout != null && CountsAgree(layout, width, vertices, edges);

        bool listEachOther = matched >= Convincing || (matched > 0 && open == 0);
        if ((broken == 0 && listEachOther) || (broken > 0 && matched > Convincing * broken))
            return true;

        // The blank line of an isolated last vertex may be missing, and further blank lines may follow.
        int rows = lines.FindLastIndex(line => !line.IsBlank) + 1;
        bool hasAllLines = isWhole && rows <= vertices && vertices <= lines.Count + 1;
        bool isAllPairs = width == 2 && header.Length == 2;
        if (hasAllLines && isRegular && (!isAllPairs || isNamed))
            return true;

        bool isRagged = lines.Exists(line => !line.IsBlank && line.Words.Length != width);
        return isRagged && (hasAllLines || isNamed);
    }

    /// <summary>Whether the header would be right if all lines were so wide.</summary>
    private static bool CountsAgree(MetisLine layout, int width, Int128 vertices, Int128 edges)
    {
        int degree = (width - layout.Leading) / layout.Stride;
        return vertices * degree == 2 * edges;
    }

    /// <summary>Reads the lines as METIS.</summary>
    private static ArcCensus CountMutualArcs(MetisLine layout, long vertices, List<HeadLine> lines)
    {
        var arcs = new HashSet<(long From, long To)>();
        int invalid = 0;
        foreach (var (index, line) in lines.Index())
        {
            if (line.Numbers is not { } numbers)
            {
                invalid++;
                continue;
            }
            long from = index + 1;
            for (int i = layout.Leading; i < numbers.Length; i += layout.Stride)
            {
                long to = numbers[i];
                if (to < 1 || to > vertices || to == from || arcs.Contains((from, to)))
                    invalid++;
                else
                    arcs.Add((from, to));
            }
        }
        bool IsUnseen(long vertex) => vertex > lines.Count || lines[(int)vertex - 1].IsCut;
        int matched = arcs.Count(arc => arcs.Contains((arc.To, arc.From)));
        int open = arcs.Count(arc => IsUnseen(arc.To) && !arcs.Contains((arc.To, arc.From)));
        int oneSided = arcs.Count - matched - open;
        return new ArcCensus(matched, invalid + oneSided, open);
    }

    /// <summary>
    /// An arc is matched if its reverse is listed, and open if the line of its target lies beyond those at hand.
    /// </summary>
    private readonly record struct ArcCensus(int Matched, int Broken, int Open);
}

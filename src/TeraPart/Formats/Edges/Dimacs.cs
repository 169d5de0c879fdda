namespace TeraPart.Formats;

/// <summary>
/// DIMACS (<c>p sp n m</c>, <c>a u v length</c>; <c>p edge n m</c>, <c>e u v</c>) and PACE (<c>p tw n m</c>,
/// <c>u v</c>).
/// </summary>
internal static class Dimacs
{
    public static bool IsComment(HeadLine line) => line.Initial is 'c' or 'C';

    /// <summary>A line that describes a vertex: its weight in a clique problem, or its supply in a flow.</summary>
    public static bool DescribesVertex(char initial) => initial is 'n' or 'N' or 'v' or 'V';

    public static bool IsProblemLine(HeadLine line) =>
        line.Initial is 'p' or 'P'
        && line.Words is [{ Length: 1 }, var kind, var vertices, var entries]
        && char.IsAsciiLetter(kind[0])
        && ulong.TryParse(vertices, out _)
        && ulong.TryParse(entries, out _);

    public static CoordinateHeader ReadHeader(InputFile file, TextHead head)
    {
        var rows = head.Rows.Where(line => !IsComment(line));
        var problem = rows.FirstOrDefault() ?? head.Rows.Last();
        if (!IsProblemLine(problem)
            || !long.TryParse(problem.Words[2], out long vertices)
            || !long.TryParse(problem.Words[3], out long entries))
        {
            throw file.ErrorAtLine(problem.Number,
                "expected the problem line, such as 'p sp VERTICES ARCS'; a comment starts with c");
        }

        var firstEntry = rows.Skip(1).FirstOrDefault(line => !DescribesVertex(line.Initial));
        // The lines of the vertices may fill the head.
        bool hasLengths = firstEntry == null ? problem.Words[1] is "sp" or "max" : HasLength(firstEntry);
        int valueCount = hasLengths ? 1 : 0;
        bool isDirected = firstEntry?.Initial is 'a' or 'A';
        return new CoordinateHeader(GraphFormat.Dimacs, vertices, entries, valueCount, problem, isDirected);
    }

    private static bool HasLength(HeadLine entry)
    {
        int tags = char.IsAsciiLetter(entry.Initial) ? 1 : 0;
        return entry.Words.Length > tags + 2;
    }
}

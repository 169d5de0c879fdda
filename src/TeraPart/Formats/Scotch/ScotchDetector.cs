namespace TeraPart.Formats;

/// <summary>
/// Any table of numbers could be cut up as a Scotch graph, so it takes two signs: the suffix, the header's lines as
/// Scotch breaks them, flags of three digits, or records that agree with the header.
/// </summary>
internal static class ScotchDetector
{
    private const int SignsNeeded = 2;

    /// <summary>Fewer records show nothing, unless they are the whole file. More are not looked at.</summary>
    private const int FewestRecords = 8, MostRecords = 256;

    /// <summary>A longer line is no part of a header that is broken as usual.</summary>
    private const int LongestHeaderLine = 256;

    // How many numbers each line of a header has.
    private static readonly int[] GraphLines = [1, 2, 2], MeshLines = [1, 3, 3], PieceLines = [1, 2, 2, 2, 2];

    public static bool Resembles(TextHead head, string suffix)
    {
        var words = ScotchHeader.WordsOf(head);
        if (ScotchHeader.Of(words) is not { } header)
            return suffix == ".grf" && head.Rows.First().Numbers is [0];
        return header.Version switch
        {
            0 => IsGraph(head, header, isNamed: suffix == ".grf"),
            1 => HasLines(head, MeshLines) && AreFlags(words.ElementAt(MeshLines.Sum() - 1)),
            2 => HasLines(head, PieceLines) && AreFlags(words.ElementAt(PieceLines.Sum() - 1)),
            _ => false,
        };
    }

    private static bool IsGraph(TextHead head, ScotchHeader header, bool isNamed)
    {
        bool hasUsualFlags = AreFlags(ScotchHeader.WordsOf(head).ElementAt(ScotchHeader.Numbers - 1));
        bool hasUsualLines = HasLines(head, GraphLines) && (header.Base <= 1 || isNamed || hasUsualFlags);

        // An edge list may well have a vertex 100, but none that is spelled 010.
        bool isSpelledOut = hasUsualFlags && (header.Flags < 100 || header.Base <= 1);
        bool hasTellingFlags = isSpelledOut && (header.Flags < 100 || hasUsualLines);
        int signs = new[] { isNamed, hasUsualLines, hasTellingFlags }.Count(holds => holds);
        return signs >= SignsNeeded || ((signs > 0 || isSpelledOut) && RecordsAgree(head, header));
    }

    private static bool AreFlags(string word) => word.Length == 3 && !word.AsSpan().ContainsAnyExcept("01");

    private static bool HasLines(TextHead head, int[] widths) => head.Rows.Take(widths.Length)
        .Select(line => line.Bytes.Length <= LongestHeaderLine ? line.Numbers?.Length ?? 0 : 0)
        .SequenceEqual(widths);

    private static bool RecordsAgree(TextHead head, ScotchHeader header)
    {
        if (!header.HasValidFlags || header.Vertices == 0 || header.Arcs % 2 != 0)
            return false;
        using var words = ScotchHeader.WordsOf(head).Skip(ScotchHeader.Numbers).GetEnumerator();
        bool hasEnded = false;

        // Passes so many numbers, and returns the next. Negative if there is none.
        long After(int skipped)
        {
            for (int i = 0; i <= skipped; i++)
                hasEnded |= !words.MoveNext();
            return hasEnded ? -1 : ScotchHeader.NumberOf(words.Current);
        }

        bool IsNeighbor(long id) =>
            header.HasLabels ? id >= 0 : id >= header.Base && id - header.Base < header.Vertices;

        long arcsLeft = header.Arcs;
        for (long record = 0; record < header.Vertices; record++)
        {
            if (record == MostRecords)
                return true;
            long degree = After(header.Leading);
            bool agrees = degree >= 0 && degree < header.Vertices && degree <= arcsLeft;
            for (long arc = 0; agrees && arc < degree; arc++)
                agrees = IsNeighbor(After(header.Stride - 1));
            if (!agrees)
                return hasEnded && !head.IsWhole && record >= FewestRecords;
            arcsLeft -= degree;
        }
        return arcsLeft == 0 && !words.MoveNext();
    }
}

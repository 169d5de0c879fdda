namespace TeraPart.Formats;

/// <summary>
/// Tells text formats apart by their first lines. A file's suffix only settles what the content leaves open. What is
/// left over is only a table: <see cref="LayoutGuess"/> still asks for evidence that its rows are edges.
/// </summary>
internal static class FormatDetector
{
    /// <summary>A header must be among so many lines, since some files start with a title that is no comment.</summary>
    private const int MostTitleLines = 4;

    /// <summary>With more entries than this within its bounds, a matrix is one even if their count is wrong.</summary>
    private const int ConvincingEntries = 8;

    /// <summary>Refuses a text that is known to be of another kind.</summary>
    public static GraphFormat OfText(InputFile file, TextHead head, ReadOptions? options = null)
    {
        string suffix = SuffixOf(file);
        if (!head.Preamble.Any(EdgeListLayout.IsOwnHeading) && new ForeignTexts(head, suffix).Identify() is { } foreign)
            throw foreign.Refusal(file);
        if (!head.Rows.Any())
            throw file.Error(GraphFile.NothingInside);
        if (AnnouncedBy(head) is { } announced)
            return announced;
        if (options is { Columns: not null } or { Bipartite: true } or { Types: not null })
            return GraphFormat.Edges;
        if (AdjacencyListReader.Resembles(head, suffix))
            return GraphFormat.Adjlist;
        if (MetisMeshDetector.IsMesh(file, head, options))
            return GraphFormat.Mesh;
        if (ScotchDetector.Resembles(head, suffix))
            return GraphFormat.Scotch;
        return OfNumbers(file, head, suffix);
    }

    /// <summary>Whether the text must first be tried as METIS, which the user has not ruled out.</summary>
    public static bool NeedsTrialAsMetis(InputFile file, TextHead head, ReadOptions options) =>
        options is { Format: null, Columns: null, Names: false, Vertices: null, Bipartite: false, Types: null }
        && AnnouncedBy(head) == null && !head.Preamble.Any(EdgeListLayout.IsKonectHeader)
        && MetisDetector.NeedsTrial(head, SuffixOf(file));

    /// <summary>That of the content, in lower case.</summary>
    public static string SuffixOf(InputFile file) => Path.GetExtension(file.InnerName).ToLowerInvariant();

    /// <summary>Null unless a banner, a heading or a problem line names the format.</summary>
    private static GraphFormat? AnnouncedBy(TextHead head)
    {
        if (head.Preamble.Any(MatrixMarket.IsBanner))
            return GraphFormat.Mtx;
        if (head.Preamble.Any(EdgeListLayout.IsOwnHeading))
            return GraphFormat.Edges;
        if (head.Rows.SkipWhile(Dimacs.IsComment).Take(MostTitleLines).Any(Dimacs.IsProblemLine))
            return GraphFormat.Dimacs;
        if (head.Lines.Take(MostTitleLines).Any(MatrixMarket.IsBanner))
            return GraphFormat.Mtx;
        return null;
    }

    /// <summary>The first line of numbers may be a METIS header, a matrix's size, or an edge.</summary>
    private static GraphFormat OfNumbers(InputFile file, TextHead head, string suffix)
    {
        var first = head.Rows.Take(MostTitleLines).FirstOrDefault(line => line.Numbers != null);
        if (first?.Numbers is not { } header || head.Preamble.Any(EdgeListLayout.IsKonectHeader))
            return suffix == ".mtx" ? GraphFormat.Mtx : GraphFormat.Edges;

        // With words both before and after it, it is a row of a table and no header.
        bool followsWords = head.Rows.First().Number != first.Number;
        if (followsWords && head.Rows.Any(line => line.Number > first.Number && line.Numbers == null))
            return GraphFormat.Edges;

        var body = head.Lines.Where(line => line.Number > first.Number && !line.IsComment);
        if (MetisDetector.IsHypergraph(header, body, head.IsWhole, suffix))
            throw ForeignTexts.Hypergraph.Refusal(file);
        if (header.Length is >= 2 and <= 4 && MetisDetector.IsMetis(header, body, head.IsWhole, suffix))
            return GraphFormat.Metis;
        if (header.Length == 3 && IsMatrix(header, [.. body.Where(line => !line.IsBlank)], head.IsWhole, suffix))
            return GraphFormat.Mtx;
        return GraphFormat.Edges;
    }

    /// <summary>
    /// Matrix Market without its banner. A weighted edge list has three columns too, so then the size must fit.
    /// </summary>
    private static bool IsMatrix(long[] size, HeadLine[] entries, bool isWhole, string suffix)
    {
        if (suffix == ".mtx")
            return true;
        if (entries.Length == 0)
            return false;
        // An adjacency list may start with its one vertex of two neighbours.
        if (Array.TrueForAll(entries, line => line.Words.Length == 2))
            return size[0] > 1 || size[0] == size[1];

        var (rows, columns, declared) = (size[0], size[1], size[2]);
        bool countFits = isWhole
            ? entries.Length == declared || entries.Length > ConvincingEntries
            : entries.Length <= declared;
        return rows == columns && countFits && Array.TrueForAll(entries, entry => LiesWithin(entry, rows));
    }

    private static bool LiesWithin(HeadLine entry, long order) =>
        entry.Words is [var row, var column, ..] && IsIndex(row, order) && IsIndex(column, order);

    private static bool IsIndex(string word, long most) =>
        long.TryParse(word, out long number) && number >= 1 && number <= most;
}

using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Where a row of an edge list has its ends and its value, counting from 0.</summary>
internal readonly record struct EdgeColumns(int Source, int Target, int Value)
{
    public static EdgeColumns Usual => new(0, 1, 2);
}

/// <summary>Finds the title and the heading above an edge list, and the columns that the heading names.</summary>
internal static class EdgeListHeading
{
    private const int MostTitleRows = 8;

    /// <summary>So many rows do not start with their own numbers by chance.</summary>
    private const int TellingRows = 16;

    // The surest words come first.
    private static readonly string[] SourceWords =
        ["source", "src", "from", "start", "origin", "head", "sender", "parent", "u"];
    private static readonly string[] TargetWords =
        ["target", "dst", "dest", "destination", "to", "end", "tail", "receiver", "recipient", "child", "v"];
    private static readonly string[] ValueWords = ["weight", "value"];

    /// <summary>The rows of a title and a heading.</summary>
    public static int CountTitleRows(string[][] rows) =>
        TitleAboveNumbers(rows) ?? TitleAboveNames(rows) ?? TitleOfSingleCells(rows);

    /// <summary>A heading may put the ends anywhere, as after the index column that pandas and R write.</summary>
    public static EdgeColumns Columns(
        RunContext run, InputFile file, HeadLine headingLine, HeadLine firstRow, byte delimiter, string[][] rows)
    {
        string[] heading = CellsAboveColumns(file, headingLine, firstRow, delimiter, rows);
        int source = ColumnOf(heading, SourceWords);
        int target = ColumnOf(heading, TargetWords);
        int value = ColumnOf(heading, ValueWords);
        if (Math.Min(source, target) >= 2 && heading[source].Equals("start", StringComparison.OrdinalIgnoreCase))
        {
            throw file.ErrorAtLine(headingLine.Number,
                "the start and end columns may be times or the ends of an edge; "
                + "name the columns of the ends source and target");
        }
        if (source < 0 || target < 0)
        {
            bool startsWithIndex = heading.Length > 2 && value != 2 && IsIndex(heading[0], rows);
            source = startsWithIndex ? 1 : 0;
            target = source + 1;
        }
        if (source != 0 || target != 1)
        {
            run.Note($"{file.Name}: columns {source + 1} and {target + 1}, "
                + $"'{Field.Show(heading[source])}' and '{Field.Show(heading[target])}', "
                + "are taken as the ends of an edge; name them source and target if they are others");
        }
        if (value < 0)
            value = Math.Min(Math.Max(source, target) + 1, Fields.Most - 1);
        return new EdgeColumns(source, target, value);
    }

    /// <summary>Null unless pairs of numbers start soon, and most rows from there on have numbers.</summary>
    private static int? TitleAboveNumbers(string[][] rows)
    {
        static bool IsText(string[] row) => !row.Take(2).Any(LooksNumeric);

        int firstNumeric = Array.FindIndex(rows, row => row.Length >= 2 && row.Take(2).All(LooksNumeric));
        if (firstNumeric is < 0 or > MostTitleRows)
            return null;
        string[][] body = rows[firstNumeric..];
        bool isMostlyNumeric = 2 * body.Count(row => !IsText(row)) > body.Length;
        bool isDwarfedByTitle = firstNumeric > 2 * body.Length;
        if (!isMostlyNumeric || isDwarfedByTitle)
            return null;

        // A row that has the shape of an edge and one number is a damaged edge, or one with a name.
        return rows.Take(firstNumeric).TakeWhile(row => IsText(row) || row.Length != body[0].Length).Count();
    }

    /// <summary>Among names, a heading shows by its words, or by text above a column of numbers.</summary>
    private static int? TitleAboveNames(string[][] rows)
    {
        for (int index = 0; index < Math.Min(rows.Length, MostTitleRows); index++)
        {
            string[] row = rows[index];
            string[][] later = rows[(index + 1)..];
            bool looksLikeHeading = row.Length >= 2 && (HasTextAboveNumbers(row, later) || NamesEnds(row, later));
            if (looksLikeHeading && !EndsRecur(row, later))
                return index + 1;
        }
        return null;
    }

    /// <summary>The first rows that are too short for an edge, or all rows if that is usual.</summary>
    private static int TitleOfSingleCells(string[][] rows)
    {
        var rowsByWidth = rows.CountBy(row => row.Length);
        int usualWidth = rowsByWidth.MaxBy(width => (width.Value, width.Key)).Key;
        return usualWidth < 2 ? rows.Length : rows.Take(MostTitleRows).TakeWhile(row => row.Length < 2).Count();
    }

    private static bool HasTextAboveNumbers(string[] row, string[][] later)
    {
        if (later.Length == 0)
            return false;
        for (int column = 2; column < row.Length; column++)
        {
            bool isText = row[column].Length > 0 && !LooksNumeric(row[column]);
            if (isText && later.All(other => other.Length > column && LooksNumeric(other[column])))
                return true;
        }
        return false;
    }

    private static bool EndsRecur(string[] row, string[][] later) =>
        later.Any(other => other.Intersect(row.Take(2)).Any());

    private static bool NamesEnds(string[] row, string[][] later)
    {
        bool hasWordsForEnds = ColumnOf(row, SourceWords) >= 0 && ColumnOf(row, TargetWords) >= 0;
        return hasWordsForEnds || CountsEnds(row, later);
    }

    /// <summary>Such as node1 and node2, above names of another kind.</summary>
    private static bool CountsEnds(string[] row, string[][] later)
    {
        if (row is not [[.. var prefix, '1' or 'a' or 'A'], [.. var secondPrefix, '2' or 'b' or 'B'], ..])
            return false;
        if (prefix != secondPrefix || !prefix.Any(char.IsAsciiLetter))
            return false;
        bool meansVertex = Stem(prefix) is "" or "node" or "vertex" or "user" or "name" or "protein" or "gene";
        bool HasPrefix(string cell) => cell.StartsWith(prefix, StringComparison.Ordinal);
        return meansVertex && !later.Any(other => other.Any(HasPrefix));
    }

    /// <summary>The cells of the heading, each at the index of its column. None if the line is only a title.</summary>
    private static string[] CellsAboveColumns(
        InputFile file, HeadLine headingLine, HeadLine firstRow, byte delimiter, string[][] rows)
    {
        string[] heading = Fields.Of(headingLine, delimiter);
        bool isOneShort = heading.Length >= 2 && heading.Length == rows[0].Length - 1;
        if (isOneShort && AreNumbered(rows))
        {
            // R gives its row numbers no heading, and quotes them unless it is told not to.
            if (firstRow.Initial == '"')
            {
                heading = ["", .. heading];
            }
            else if (rows.Length >= TellingRows)
            {
                throw file.ErrorAtLine(headingLine.Number,
                    "the heading is one field short, and the first column may only number the rows; "
                    + "give every column a heading");
            }
        }

        // Words that do not stand one above each column are a title.
        bool isTitle = delimiter == Fields.Blanks && heading.Length != rows[0].Length;
        return isTitle ? [] : heading;
    }

    private static bool AreNumbered(string[][] rows) =>
        rows.Index().All(row => row.Item.FirstOrDefault() == $"{row.Index + 1}");

    /// <summary>Whether the first column, which has that title, only tells the rows apart.</summary>
    private static bool IsIndex(string title, string[][] rows)
    {
        if (title.Length == 0)
            return true;
        bool isCalledSo = title.ToLowerInvariant() is "id" or "index" or "edge" or "edge_id";
        return isCalledSo && rows.DistinctBy(row => row.FirstOrDefault()).Count() == rows.Length;
    }

    /// <summary>The column of the first of the words that the heading has, or -1.</summary>
    private static int ColumnOf(string[] heading, string[] words)
    {
        string[] titles = Array.ConvertAll(heading, cell => Stem(cell).Replace("node", "", StringComparison.Ordinal));
        foreach (string word in words)
        {
            int column = Array.IndexOf(titles, word);
            if (column >= 0)
                return column;
        }
        return -1;
    }

    /// <summary>"FromNodeId" and "from_node" both give "fromnode".</summary>
    private static string Stem(string cell)
    {
        string letters = string.Concat(cell.ToLowerInvariant().Where(char.IsAsciiLetter));
        return letters.EndsWith("id", StringComparison.Ordinal) ? letters[..^2] : letters;
    }
}

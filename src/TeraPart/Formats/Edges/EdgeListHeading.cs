using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Finds the title and the heading above an edge list, and the columns that the heading names.</summary>
internal static class EdgeListHeading
{
    private const int MostTitleRows = 8, TellingRows = 16;

    // The surest words come first.
    private static readonly string[] SourceWords = ["source", "src", "from", "start", "origin", "head", "sender", "parent", "u"];
    private static readonly string[] TargetWords = ["target", "dst", "dest", "destination", "to", "end", "tail", "receiver", "recipient", "child", "v"];
    private static readonly string[] ValueWords = ["weight", "value"];

    /// <summary>The rows of a title and a heading.</summary>
    public static int CountTitleRows(string[][] rows)
    {
        static bool IsText(string[] row) => !row.Take(2).Any(LooksNumeric);
        int numeric = Array.FindIndex(rows, row => row.Length >= 2 && row.Take(2).All(LooksNumeric));
        if (numeric is >= 0 and <= MostTitleRows && 2 * rows.Skip(numeric).Count(row => !IsText(row)) > rows.Length - numeric && numeric <= 2 * (rows.Length - numeric))
        {
            // A row that has the shape of an edge and one number is a damaged edge, or one with a name.
            return rows.Take(numeric).TakeWhile(row => IsText(row) || row.Length != rows[numeric].Length).Count();
        }

        // Among names, a heading shows by its words, or by text above a column of numbers.
        for (int index = 0; index < Math.Min(rows.Length, MostTitleRows); index++)
        {
            var (row, later) = (rows[index], rows.Skip(index + 1));
            bool isAboveNumbers = row.Where((cell, column) => column >= 2 && cell.Length > 0 && !LooksNumeric(cell) && later.Any() && later.All(other => other.Length > column && LooksNumeric(other[column]))).Any();
            if (row.Length >= 2 && (isAboveNumbers || NamesEnds(row, later)) && !later.Any(other => other.Intersect(row.Take(2)).Any()))
                return index + 1;
        }
        int usualWidth = rows.CountBy(row => row.Length).MaxBy(width => (width.Value, width.Key)).Key;
        return usualWidth < 2 ? rows.Length : rows.Take(MostTitleRows).TakeWhile(row => row.Length < 2).Count();
    }

    /// <summary>Such as source and target, or node1 and node2 above names of another kind.</summary>
    private static bool NamesEnds(string[] row, IEnumerable<string[]> later) =>
        (ColumnOf(row, SourceWords) >= 0 && ColumnOf(row, TargetWords) >= 0)
        || (row is [[.. var first, '1' or 'a' or 'A'], [.. var second, '2' or 'b' or 'B'], ..] && first == second && first.Any(char.IsAsciiLetter)
            && Stem(first) is "" or "node" or "vertex" or "user" or "name" or "protein" or "gene" && !later.Any(other => other.Any(cell => cell.StartsWith(first, StringComparison.Ordinal))));

    /// <summary>A heading may put the ends anywhere, as after the index column that pandas and R write.</summary>
    public static (int Source, int Target, int Value) Columns(RunContext run, InputFile file, HeadLine headingLine, HeadLine firstRow, byte delimiter, string[][] rows)
    {
        string[] heading = Fields.Of(headingLine, delimiter);
        if (heading.Length >= 2 && heading.Length == rows[0].Length - 1 && rows.Index().All(row => row.Item.FirstOrDefault() == $"{row.Index + 1}"))
        {
            // R gives its row numbers no heading, and quotes them unless it is told not to.
            if (firstRow.Initial == '"')
                heading = ["", .. heading];
            else if (rows.Length >= TellingRows)
                throw file.ErrorAtLine(headingLine.Number, "the heading is one field short, and the first column may only number the rows; give every column a heading");
        }
        // Words that do not stand one above each column are a title.
        if (delimiter == Fields.Blanks && heading.Length != rows[0].Length)
            heading = [];

        var (source, target, value) = (ColumnOf(heading, SourceWords), ColumnOf(heading, TargetWords), ColumnOf(heading, ValueWords));
        if (Math.Min(source, target) >= 2 && heading[source].Equals("start", StringComparison.OrdinalIgnoreCase))
            throw file.ErrorAtLine(headingLine.Number, "the start and end columns may be times or the ends of an edge; name the columns of the ends source and target");
        if (source < 0 || target < 0)
            (source, target) = heading.Length > 2 && value != 2 && IsIndex(heading[0], rows) ? (1, 2) : (0, 1);
        if ((source, target) != (0, 1))
            run.Note($"{file.Name}: columns {source + 1} and {target + 1}, '{Field.Show(heading[source])}' and '{Field.Show(heading[target])}', are taken as the ends of an edge; name them source and target if they are others");
        return (source, target, value >= 0 ? value : Math.Min(Math.Max(source, target) + 1, Fields.Most - 1));
    }

    private static bool IsIndex(string title, string[][] rows) =>
        title.Length == 0 || (title.ToLowerInvariant() is "id" or "index" or "edge" or "edge_id" && rows.DistinctBy(row => row.FirstOrDefault()).Count() == rows.Length);

    private static int ColumnOf(string[] heading, string[] words) =>
        words.Select(word => Array.FindIndex(heading, cell => Stem(cell).Replace("node", "", StringComparison.Ordinal) == word)).FirstOrDefault(column => column >= 0, -1);

    /// <summary>"FromNodeId" and "from_node" both give "fromnode".</summary>
    private static string Stem(string cell) =>
        string.Concat(cell.ToLowerInvariant().Where(char.IsAsciiLetter)) is var letters && letters.EndsWith("id", StringComparison.Ordinal) ? letters[..^2] : letters;
}

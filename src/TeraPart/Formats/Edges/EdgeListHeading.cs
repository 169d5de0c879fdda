using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Finds the title and the heading above an edge list.</summary>
internal static class EdgeListHeading
{
    private const int MostTitleRows = 8;

    /// <summary>So many rows do not start with their own numbers by chance.</summary>
    private const int TellingRows = 16;

    /// <summary>So many rows show what their names are like.</summary>
    private const int RowsToShowShape = 3;

    /// <summary>The rows of a title and a heading. The user may have named columns of the heading.</summary>
    public static int CountTitleRows(string[][] rows, IReadOnlyList<string>? columns)
    {
        int named = Array.FindIndex(rows, 0, Math.Min(rows.Length, MostTitleRows), row => HasTitles(row, columns));
        if (named >= 0)
            return named + 1;
        if (rows.Length > 1 && NumbersItsColumns(rows[0], rows[1..]))
            return 1;
        return TitleAboveNumbers(rows) ?? TitleAboveNames(rows) ?? TitleOfSingleCells(rows);
    }

    /// <summary>The last comment, if it names the ends above their columns, as in "# time from to".</summary>
    public static string[] InComment(TextHead head, Dialect dialect, int width, IReadOnlyList<string>? columns)
    {
        if (head.Preamble.LastOrDefault() is not { } comment)
            return [];
        string[] cells = TableHead.CellsOf(comment.Bytes.Span.TrimStart("#% \t"u8), dialect);
        return cells.Length == width && (HasTitles(cells, columns) || ColumnTitles.NameEnds(cells)) ? cells : [];
    }

    /// <summary>Above numbers, the heading 0,1 that pandas writes is just like an edge.</summary>
    public static void CheckNumberedColumns(RunContext run, InputFile file, long line, string[][] rows)
    {
        if (rows.Length < TellingRows || !CountsFromZero(rows[0]))
            return;
        // A list that starts with the edge 0,1 is sorted, and goes on with small ids.
        double leastId = rows.Skip(1).SelectMany(row => row.Take(2)).Min(RealOf) ?? 0;
        const string Doubt = "may be a heading that numbers the columns";
        if (leastId > 2)
            throw file.ErrorAtLine(line, $"this {Doubt}; remove the line if it is, and give -f edges if not");
        if (leastId > 0 || rows[0].Length > 2)
            run.Warn($"{file.Name}: line {line} is taken as an edge, but {Doubt}", "remove it if it is");
    }

    /// <summary>Files that were joined repeat their heading, though perhaps in another order or case.</summary>
    public static bool IsAgain(string[] heading, string[] row) =>
        row.Length > 1 && !row.Any(LooksNumeric) && !row.Except(heading, StringComparer.OrdinalIgnoreCase).Any();

    private static bool CountsFromZero(IEnumerable<string> titles) =>
        titles.Index().All(title => title.Item == $"{title.Index}");

    private static bool HasTitles(string[] row, IReadOnlyList<string>? columns) =>
        columns != null && columns.Any(name => !IsWhole(name) && row.Contains(name, StringComparer.OrdinalIgnoreCase));

    /// <summary>pandas calls untitled columns 0, 1 and so on. That shows after an index, or above names.</summary>
    private static bool NumbersItsColumns(string[] row, string[][] later)
    {
        bool followsIndex = row is ["", _, _, ..];
        bool counts = row.Length >= 2 && CountsFromZero(followsIndex ? row[1..3] : row);
        return counts && (followsIndex || !later.Any(other => other.Take(2).Any(LooksNumeric)));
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
        if (!isMostlyNumeric || firstNumeric > 2 * body.Length)
            return null;

        // A row that has the shape of an edge and one number is a damaged edge, or one with a name.
        return rows.Take(firstNumeric).TakeWhile(row => IsText(row) || row.Length != body[0].Length).Count();
    }

    /// <summary>Among names, a heading shows by its words, or by being unlike what stands below it.</summary>
    private static int? TitleAboveNames(string[][] rows)
    {
        for (int index = 0; index < Math.Min(rows.Length, MostTitleRows); index++)
        {
            string[] row = rows[index];
            string[][] later = Array.FindAll(rows[(index + 1)..], other => !IsAgain(row, other));
            bool looksLikeHeading = row.Length >= 2
                && (HasTextAboveNumbers(row, later) || NamesEnds(row, later) || (index == 0 && StandsOut(row, later)));
            if (looksLikeHeading && !later.Any(other => other.Intersect(row.Take(2)).Any()))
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

    /// <summary>A name may be a number, so it takes more rows to tell by the first two columns.</summary>
    private static bool HasTextAboveNumbers(string[] row, string[][] later) => row.Index().Any(title =>
        title.Item != "" && !LooksNumeric(title.Item) && later.Length >= (title.Index < 2 ? TellingRows : 1)
        && later.All(other => other.Length > title.Index && LooksNumeric(other[title.Index])));

    /// <summary>Names such as user1 and user2 mirror each other too, but then their kind goes on below.</summary>
    private static bool NamesEnds(string[] row, string[][] later)
    {
        static string KindOf(string cell) => string.Concat(cell.Where(char.IsLetter));
        bool IsTitle(string cell) => (ColumnTitles.IsUsual(cell) || (cell.Length > 2 && !cell.Any(char.IsDigit)))
            && !later.Any(other => other.Any(name => KindOf(name) == KindOf(cell)));

        bool countsEnds =
            row is [[.. var prefix, '1'] first, [.. var again, '2'], ..] && prefix == again && IsTitle(first);
        return row[0] is "id" or "_c0" or "column0" || ColumnTitles.NameEnds(row) || countsEnds
            || (later.Length > 0 && ColumnTitles.Mirrors(row).Any(twins => IsTitle(row[twins.Source])));
    }

    /// <summary>Each of the first two cells has the words of a title, or lacks a trait of all names below it.</summary>
    private static bool StandsOut(string[] row, string[][] later)
    {
        Func<string, bool>[] traits =
        [
            name => name.Any(char.IsDigit),
            name => name.AsSpan().ContainsAny("@/:."),
            name => name is [var initial, ..] && char.IsUpper(initial),
            name => !name.Any(char.IsLower),
        ];
        bool IsTitle(string cell, int column)
        {
            bool IsBelow(Func<string, bool> trait) => later.All(other => other.Length > column && trait(other[column]));
            bool isUsual = ColumnTitles.IsUsual(cell) && !cell.Any(char.IsDigit);
            return isUsual || traits.Any(trait => !trait(cell) && IsBelow(trait));
        }

        return later.Length >= RowsToShowShape && row.Take(2).Select(IsTitle).All(isTitle => isTitle);
    }

    /// <summary>The cells of the heading, each at the index of its column. None if the line is only a title.</summary>
    public static string[] CellsAboveColumns(
        InputFile file, HeadRow heading, HeadRow[] rows, Dialect dialect, bool isSettled)
    {
        int width = rows[0].Cells.Length;
        bool areNumbered = rows.Index().All(row => row.Item.Cells.FirstOrDefault() == $"{row.Index + 1}");
        if (heading.Cells.Length >= 2 && heading.Cells.Length == width - 1 && areNumbered)
        {
            // R gives its row numbers no heading, and quotes them unless it is told not to.
            if (rows[0].Text.TrimStart().StartsWith('"'))
                return ["", .. heading.Cells];
            if (rows.Length >= TellingRows && !isSettled)
            {
                throw file.ErrorAtLine(heading.Line,
                    "the heading is one field short, and the first column may only number the rows; "
                    + "give --columns 2,3 if it does, and --columns 1,2 if not");
            }
        }

        // Words that do not stand one above each column are a title.
        return dialect.IsBlanks && heading.Cells.Length != width ? [] : heading.Cells;
    }
}

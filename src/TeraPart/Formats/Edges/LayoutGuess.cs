using System.Text;
using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Works out the <see cref="EdgeListLayout"/> of a list that another tool or a person wrote.</summary>
internal sealed class LayoutGuess(RunContext run, InputFile file, TextHead head, ReadOptions options)
{
    private const int SampleRows = 256;

    public EdgeListLayout Make()
    {
        bool isKonect = CheckKonect();
        var sample = TakeSample();
        string[][] rows = sample.Rows;
        bool isSurelyEdgeList = isKonect || options.Format != null || options.Columns != null;
        if (!isSurelyEdgeList)
            RequireTableOfEdges(sample);
        var columns = isKonect && options.Columns == null ? KonectColumns(rows) : ChooseColumns(sample);

        bool hasNames = options.Names || HoldNames(rows, columns);
        bool mayHaveCounts = !hasNames && sample.HeadingLine == null && !isKonect
            && columns is { Source: 0, Target: 1 };
        bool isDoubtful = mayHaveCounts && rows.Length > 1 && rows[0].Length == 2 && rows[0].All(IsWhole);
        int firstEdge = isDoubtful ? 1 : 0;
        int leastWidth = Math.Max(columns.Source, columns.Target) + 1;
        int width = Math.Max(leastWidth, rows[firstEdge].Length);
        var layout = new EdgeListLayout(sample.Delimiter, sample.Lines[firstEdge])
        {
            Columns = columns,
            Doubtful = isDoubtful ? sample.Lines[0] : null,
            HasNames = hasNames,
            HasValues = width > columns.Value,
            Width = (leastWidth, int.MaxValue),
            IsGuessed = !isSurelyEdgeList,
            HasHeading = sample.HeadingLine != null,
        };

        // Named columns settle which fields count, but under a heading a stray delimiter would still shift them.
        bool isLenient = isKonect || options.Format != null || (options.Columns != null && sample.HeadingLine == null);
        if (!isLenient)
            layout = MakeStrict(layout, width, sample.Heading);
        if (hasNames)
            CheckLeadingComments(layout, sample.HeadingLine?.Number ?? 0);
        return layout;
    }

    /// <summary>Refuses rows that show at once that they are something else.</summary>
    private void RequireTableOfEdges(Sample sample)
    {
        string[][] rows = sample.Rows;
        NumberTables.RefuseElements(file, rows);
        if (sample is { HeadingLine: null, Delimiter: not Fields.Blanks })
            EdgeListHeading.CheckNumberedColumns(run, file, sample.Lines[0], rows);
        if (Array.TrueForAll(rows, IsTuple))
            throw file.Error($"each row stands in brackets, which would join its ids; {Conversions.StripBrackets}");
        bool isOneSentence = sample is { HeadingLine: null, Rows: [[_, _, var third, ..]] }
            && CellKinds.Of(third) == CellKind.Text;
        if (isOneSentence)
            throw file.Error($"this is no graph, but one line of text: '{Field.Show(sample.Lines[0].Text)}'");
    }

    /// <summary>A bracket opens in the first cell, and closes in another.</summary>
    private static bool IsTuple(string[] row) =>
        row is [['(' or '[', .., not (')' or ']')], .. var rest] && rest.Any(cell => cell is [.., ')' or ']']);

    private EdgeColumns KonectColumns(string[][] rows) =>
        EdgeColumns.Usual with { ValueKind = new TableSample(file, [], rows).Columns.ElementAtOrDefault(2)?.Kind ?? 0 };

    private EdgeColumns ChooseColumns(Sample sample)
    {
        var (delimiter, headingLine, _, lines, rows) = sample;
        string[] heading = headingLine == null
            ? EdgeListHeading.InComment(head, delimiter, rows[0].Length, options.Columns)
            : EdgeListHeading.CellsAboveColumns(file, headingLine, lines[0], delimiter, rows, options.Columns != null);
        var columns = ColumnChoice.Of(run, file, heading, rows, options);
        return columns with { Value = Math.Min(columns.Value, Fields.Most - 1) };
    }

    /// <summary>Whether the file comes from KONECT. Its bipartite networks are refused.</summary>
    private bool CheckKonect()
    {
        var header = head.Preamble.FirstOrDefault(EdgeListLayout.IsKonectHeader);
        if (header?.Words[1] == "bip")
        {
            throw file.ErrorAtLine(header.Number,
                "this network is bipartite, so an id means one vertex in the first column and another in the second; "
                + "give the two sides distinct ids, and remove this line");
        }
        return header != null;
    }

    private Sample TakeSample()
    {
        HeadLine[] lines = [.. head.Rows.Where(line => !IsFiller(line)).Take(SampleRows)];
        if (lines.Length == 0)
            throw file.Error("the file holds no edges");
        byte delimiter = DelimiterChoice.Of(run, file, lines);
        string[][] rows = Array.ConvertAll(lines, line => Fields.Of(line, delimiter));
        if (options is { Format: null, Columns: null })
        {
            NumberTables.RefuseTransposed(file, rows, delimiter);
            NumberTables.RefuseDenseMatrix(file, rows, delimiter);
        }

        int titleRows = EdgeListHeading.CountTitleRows(rows, options.Columns);
        // Such a line has no cells, and would pass for a title, along with the rest of its field.
        if (lines.Take(titleRows).Where((_, row) => rows[row].Length == 0).FirstOrDefault(HasOddQuotes) is { } open)
            throw file.ErrorAtLine(open.Number, "a quote is not closed; a field must lie on one line");
        if (titleRows == rows.Length)
        {
            bool mayBePartition = rows.Length > 1 && Array.TrueForAll(rows, row => row is [var only] && IsWhole(only));
            string hint = mayBePartition ? ". One number on each line is how a partition file looks" : "";
            throw file.ErrorAtLine(lines[^1].Number,
                $"found no edge; a row needs two vertices, separated by blanks, a tab, a comma or a semicolon{hint}");
        }
        if (titleRows == 0)
            return new Sample(delimiter, HeadingLine: null, Heading: [], lines, rows);

        var headingLine = lines[titleRows - 1];
        string subject = titleRows == 1 ? $"line {headingLine.Number} is" : $"the lines up to {headingLine.Number} are";
        run.Note($"{file.Name}: {subject} taken as a heading: '{headingLine.Shown}'");
        return new Sample(delimiter, headingLine, rows[titleRows - 1], lines[titleRows..], rows[titleRows..]);
    }

    /// <summary>
    /// A spreadsheet quotes a comment that holds a separator. Without a blank after the #, it is a name.
    /// </summary>
    private static bool IsFiller(HeadLine line)
    {
        var bytes = line.Bytes.Span;
        bool isOnlyMarks = bytes.TrimStart("\"#%;,| \t\r"u8).IsEmpty;
        bool isQuotedComment = bytes is [(byte)'"', (byte)'#', (byte)' ' or (byte)'\t' or (byte)'#', ..];
        return isOnlyMarks || isQuotedComment;
    }

    private static bool HasOddQuotes(HeadLine line) => line.Bytes.Span.Count((byte)'"') % 2 == 1;

    private static bool HoldNames(string[][] rows, EdgeColumns columns)
    {
        bool IsEnd(string cell, int column) => cell != "" && (column == columns.Source || column == columns.Target);
        return AreNames([.. rows.SelectMany(row => row.Where(IsEnd))]);
    }

    /// <summary>Holds all rows to the shape of the first, which has <paramref name="width"/> fields.</summary>
    private static EdgeListLayout MakeStrict(EdgeListLayout lenient, int width, string[] heading)
    {
        int least = lenient.Width.Least;
        var strict = lenient with
        {
            // Only a real delimiter can leave the last fields empty.
            Width = lenient.Delimiter == Fields.Blanks ? (width, width) : (least, Math.Max(width, heading.Length)),
            LeastCells = width,
        };
        if (!strict.HasNames || heading.Length < least)
            return strict;
        byte[] source = Encoding.UTF8.GetBytes(heading[strict.Columns.Source]);
        byte[] target = Encoding.UTF8.GetBytes(heading[strict.Columns.Target]);
        return strict with { HeadingOfEnds = (source, target) };
    }

    /// <summary>
    /// Hashtags sort first, and look like comments. One such line may be a heading; more must not be lost.
    /// </summary>
    private void CheckLeadingComments(EdgeListLayout layout, long headingLine)
    {
        int width = Fields.Of(layout.FirstRow, layout.Delimiter).Length;
        bool MayBeEdge(HeadLine line) =>
            line.IsComment && StartsWithHashtag(line) && Fields.Of(line, layout.Delimiter).Length == width;

        var aboveFirstRow = head.Lines.TakeWhile(line => line.Number < layout.FirstRow.Number);
        HeadLine[] unclear = [.. aboveFirstRow.Where(line => line.Number > headingLine && MayBeEdge(line))];
        int mostUnclear = headingLine > 0 ? 0 : 1;
        if (unclear.Length > mostUnclear)
            throw file.ErrorAtLine(unclear[0].Number, EdgeListLayout.CommentOrName(unclear[0].Initial));
        if (unclear is [var only])
        {
            run.Note($"{file.Name}: line {only.Number} is taken as a comment; "
                + "if it is an edge, put its first name in quotes");
        }
    }

    private static bool StartsWithHashtag(HeadLine comment) =>
        comment.Text.TrimStart() is [var mark, var next, ..] && next > ' ' && next != mark;

    /// <summary>The last row of the title, if any, and the first lines below it with their cells.</summary>
    private sealed record Sample(
        byte Delimiter, HeadLine? HeadingLine, string[] Heading, HeadLine[] Lines, string[][] Rows);
}

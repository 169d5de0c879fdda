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
        var columns = EdgeColumns.Usual;
        if (sample.HeadingLine != null)
            columns = EdgeListHeading.Columns(run, file, sample.HeadingLine, sample.Lines[0], sample.Delimiter, rows);

        bool hasNames = options.Names || HoldNames(rows, columns);
        bool mayHaveCounts = !hasNames && sample.HeadingLine == null && !isKonect;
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
        };

        bool isSurelyEdgeList = isKonect || options.Format != null;
        if (!isSurelyEdgeList)
            layout = MakeStrict(layout, width, sample.Heading);
        if (hasNames)
            CheckLeadingComments(layout, sample.HeadingLine?.Number ?? 0);
        return layout;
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

        int titleRows = EdgeListHeading.CountTitleRows(rows);
        if (titleRows == rows.Length)
        {
            throw file.ErrorAtLine(lines[^1].Number,
                "found no edge; a row needs two vertices, separated by blanks, a tab, a comma or a semicolon");
        }
        if (titleRows == 0)
            return new Sample(delimiter, HeadingLine: null, Heading: [], lines, rows);

        var headingLine = lines[titleRows - 1];
        string subject = titleRows == 1 ? $"line {headingLine.Number} is" : $"the lines up to {headingLine.Number} are";
        string shown = Field.Show(headingLine.Bytes.Span.TrimEnd((byte)'\r'));
        run.Note($"{file.Name}: {subject} taken as a heading: '{shown}'");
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

    private static bool HoldNames(string[][] rows, EdgeColumns columns)
    {
        bool IsEnd(string cell, int column) => column == columns.Source || column == columns.Target;
        string[] ids = [.. rows.SelectMany(row => row.Where(IsEnd))];
        bool areMostlyNumeric = 2 * ids.Count(LooksNumeric) > ids.Length;
        return !areMostlyNumeric || Array.Exists(ids, IsNameOfDigits);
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

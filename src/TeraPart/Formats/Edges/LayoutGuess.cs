using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Works out the <see cref="EdgeListLayout"/> of a list that another tool or a person wrote.</summary>
internal sealed class LayoutGuess(RunContext run, InputFile file, TextHead head, ReadOptions options)
{
    private readonly TableHead _table = new(run, file) { From = head.Rows.FirstOrDefault() };
    private readonly HeadLine? _konect = head.Preamble.FirstOrDefault(EdgeListLayout.IsKonectHeader);

    /// <summary>One of several files, whose first line counts nothing.</summary>
    public bool IsPart { get; init; }

    private bool IsSurelyEdgeList => _konect != null || options is not { Format: null, Columns: null };

    public EdgeListLayout Make()
    {
        if (_konect?.Words[1] == "bip" && !options.Bipartite)
        {
            throw file.ErrorAtLine(_konect.Number, "this network is bipartite, so an id means one vertex in the first "
                + "column and another in the second; give --bipartite");
        }
        var dialect = new Dialect(new DelimiterChoice(run, file, RowsBy).Make());
        var (heading, body) = SplitOffHeading(dialect);
        string[][] rows = Array.ConvertAll(body, row => row.Cells);
        if (!IsSurelyEdgeList)
            RequireTableOfEdges(dialect, heading, body[0], rows);
        var columns = ChooseColumns(dialect, heading, body, rows);

        bool IsSkipped(string cell) => cell == "" || (options.SkipsMissing && Missing.Markers.Contains(cell));
        bool IsEnd(string cell, int column) =>
            !IsSkipped(cell) && (column == columns.Source || column == columns.Target);
        bool hasNames = options.Names || AreNames([.. rows.SelectMany(row => row.Where(IsEnd))]);
        bool mayHaveCounts = !hasNames && heading == null && _konect == null && !IsPart
            && columns is { Source: 0, Target: 1, Kinds: null };
        bool isDoubtful = mayHaveCounts && rows is [[_, _] first, _, ..] && first.All(IsWhole);
        var firstEdge = body[isDoubtful ? 1 : 0];
        if (hasNames)
            CheckLeadingComments(dialect, firstEdge, heading?.Line ?? 0);

        // Named columns settle which fields count, but under a heading a stray delimiter would still shift them.
        bool isLenient = _konect != null || options.Format != null || (options.Columns != null && heading == null);
        int least = Math.Max(columns.Source, columns.Target) + 1;
        int width = Math.Max(least, firstEdge.Cells.Length);
        // Only a real delimiter can leave the last fields empty.
        int most = Math.Max(Math.Max(width, firstEdge.Width), heading?.Cells.Length ?? 0);
        return new EdgeListLayout(dialect, firstEdge)
        {
            Columns = columns,
            Doubtful = isDoubtful ? body[0] : null,
            HasNames = hasNames,
            HasValues = width > columns.Value,
            Width = isLenient ? (least, int.MaxValue) : dialect.IsBlanks ? (width, width) : (least, most),
            LeastCells = isLenient ? 0 : width,
            IsGuessed = !IsSurelyEdgeList,
            HeadingRow = heading,
        };
    }

    private HeadRow[] RowsBy(byte delimiter) =>
        Array.FindAll(_table.Rows(new Dialect(delimiter)), row => !IsFiller(row));

    /// <summary>A spreadsheet quotes a comment that holds a separator. Without a blank after #, it is a name.</summary>
    private static bool IsFiller(HeadRow row) => row.Text is ['"', '#', ' ' or '\t' or '#', ..]
        || (row.Kind == RowKind.Fields && row.Cells.All(cell => cell.AsSpan().Trim("\"#%;,| \t").IsEmpty));

    /// <summary>The last row of the title, if any, and the first rows below it.</summary>
    private (HeadRow? Heading, HeadRow[] Body) SplitOffHeading(Dialect dialect)
    {
        var all = RowsBy(dialect.Delimiter);
        if (all.Length == 0)
            throw file.Error(
                head.IsWhole ? "the file holds no edges" : $"a row takes more than {Words.Size(Fields.LongestLine)}");
        string[][] rows = Array.ConvertAll(all, row => row.Cells);
        if (!IsSurelyEdgeList)
            NumberTables.RefuseOthers(file, rows, dialect);

        int titleRows = EdgeListHeading.CountTitleRows(rows, [.. options.Columns ?? [], .. options.Types ?? []]);
        // Such a row has no cells, and would pass for a title, along with the rest of its field.
        if (all.Take(titleRows).FirstOrDefault(row => row.Kind == RowKind.Open) is { } open)
            throw RowScanner.WrongQuotes(file, open.Line);
        if (titleRows == rows.Length)
        {
            bool mayBePartition = rows.Length > 1 && Array.TrueForAll(rows, row => row is [var only] && IsWhole(only));
            string hint = mayBePartition ? ". One number on each line is how a partition file looks" : "";
            throw file.ErrorAtLine(all[^1].Line,
                $"found no edge; a row needs two vertices, separated by blanks, a tab, a comma or a semicolon{hint}");
        }
        if (titleRows == 0)
            return (null, all);

        // A row of units may follow the titles.
        var heading = all[..titleRows].LastOrDefault(row => ColumnTitles.NameEnds(row.Cells), all[titleRows - 1]);
        string subject = titleRows == 1 ? $"line {heading.Line} is" : $"the lines up to {all[titleRows - 1].Line} are";
        run.Note($"{file.Name}: {subject} taken as a heading: '{heading.Shown}'");
        HeadRow[] body = Array.FindAll(all[titleRows..], row => !EdgeListHeading.IsAgain(heading.Cells, row.Cells));
        return (heading, body.Length > 0 ? body : all[titleRows..]);
    }

    /// <summary>Refuses rows that show at once that they are something else.</summary>
    private void RequireTableOfEdges(Dialect dialect, HeadRow? heading, HeadRow first, string[][] rows)
    {
        static bool IsTuple(string[] row) =>
            row is [['(' or '[', .., not (')' or ']')], .. var rest] && rest.Any(cell => cell is [.., ')' or ']']);

        if (heading == null && !dialect.IsBlanks)
            EdgeListHeading.CheckNumberedColumns(run, file, first.Line, rows);
        if (Array.TrueForAll(rows, IsTuple))
            throw file.Error($"each row stands in brackets, which would join its ids; {Conversions.StripBrackets}");
        if (heading == null && rows is [[_, _, var third, ..]] && CellKinds.Of(third) == CellKind.Text)
            throw file.Error($"this is no graph, but one line of text: '{first.Shown}'");
    }

    private EdgeColumns ChooseColumns(Dialect dialect, HeadRow? heading, HeadRow[] body, string[][] rows)
    {
        string[] titles = heading == null
            ? EdgeListHeading.InComment(head, dialect, rows[0].Length, options.Columns)
            : EdgeListHeading.CellsAboveColumns(file, heading, body, dialect, isSettled: options.Columns != null);
        var settled = _konect == null ? options : options with { Columns = options.Columns ?? ["1", "2"] };
        var columns = new ColumnChoice(run, file, new TableSample(file, titles, rows), settled).Make();
        return columns with { Value = Math.Min(columns.Value, Fields.Most - 1) };
    }

    /// <summary>Hashtags sort first, and look like comments. One such line may be a heading, but not more.</summary>
    private void CheckLeadingComments(Dialect dialect, HeadRow firstEdge, long headingLine)
    {
        bool MayBeEdge(HeadLine line) =>
            line.IsComment && line.Text.TrimStart() is [var mark, > ' ' and var next, ..] && next != mark
            && TableHead.CellsOf(line.Bytes.Span.TrimStart("#% \t"u8), dialect).Length == firstEdge.Cells.Length;

        var above = head.Lines.Where(line => line.Number > headingLine && line.Number < firstEdge.Line);
        HeadLine[] unclear = [.. above.Where(MayBeEdge)];
        if (unclear.Length > (headingLine > 0 ? 0 : 1))
            throw file.ErrorAtLine(unclear[0].Number, RowScanner.CommentOrName(unclear[0].Initial));
        if (unclear is [var only])
            run.Warn($"{file.Name}: line {only.Number} is taken as a comment",
                "if it is an edge, quote its first name");
    }
}

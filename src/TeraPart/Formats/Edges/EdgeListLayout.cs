using System.Text;
using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>How the rows of an edge list are built and where they start, as its first lines show.</summary>
internal sealed record EdgeListLayout(byte Delimiter, HeadLine FirstRow)
{
    /// <summary>Starts the lists that we write, so that nothing about them is guessed. "names" or "numbers" follows.</summary>
    public const string OwnHeading = "# terapart edge list of ";
    private const int SampleRows = 256;

    public int SourceColumn { get; private init; }

    public int TargetColumn { get; private init; } = 1;

    public int ValueColumn { get; private init; } = 2;

    /// <summary>A row with fewer or more fields is refused, since it may be an adjacency list or hold a stray delimiter.</summary>
    public (int Least, int Most) Width { get; private init; }

    /// <summary>Counts empty fields too, since a row may lack a value but not its delimiter.</summary>
    public int LeastCells { get; private init; }

    /// <summary>Among names it would pass for an edge when it comes again, as in files that were joined.</summary>
    public (byte[] Source, byte[] Target)? HeadingOfEnds { get; private init; }

    public bool HasValues { get; private init; }

    public bool HasNames { get; private init; }

    /// <summary>A first line of two numbers, which only the whole file can tell from an edge: it may be <c>n m</c>.</summary>
    public HeadLine? Doubtful { get; private init; }

    public static bool IsKonectHeader(HeadLine line) => line.Words is ["%", "sym" or "asym" or "bip", ..];

    public static bool IsOwnHeading(HeadLine line) => line.Text.StartsWith(OwnHeading, StringComparison.Ordinal);

    public static bool DeclaresUndirected(TextHead head) => head.Preamble.Any(line => IsOwnHeading(line) || line.Words is ["%", "sym", ..]);

    public static EdgeListLayout Of(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        if (head.Preamble.FirstOrDefault(IsOwnHeading) is { } own && head.Rows.First() is var row && Fields.Of(row, (byte)'\t').Length is (2 or 3) and var fields)
            return new EdgeListLayout((byte)'\t', row) { Width = (fields, fields), HasValues = fields == 3, HasNames = options.Names || own.Words[^1] == "names" };

        var konect = head.Preamble.FirstOrDefault(IsKonectHeader);
        if (konect?.Words[1] == "bip")
            throw file.ErrorAtLine(konect.Number, "this network is bipartite, so an id means one vertex in the first column and another in the second; give the two sides distinct ids, and remove this line");

        HeadLine[] lines = [.. head.Rows.Where(line => !IsFiller(line)).Take(SampleRows)];
        if (lines.Length == 0)
            throw file.Error("the file holds no edges");
        byte delimiter = DelimiterChoice.Of(run, file, lines);
        string[][] rows = [.. lines.Select(line => Fields.Of(line, delimiter))];
        int first = EdgeListHeading.CountTitleRows(rows);
        if (first == rows.Length)
            throw file.ErrorAtLine(lines[^1].Number, "found no edge; a row needs two vertices, separated by blanks, a tab, a comma or a semicolon");
        if (first > 0)
            run.Note($"{file.Name}: {(first == 1 ? $"line {lines[0].Number} is" : $"the lines up to {lines[first - 1].Number} are")} taken as a heading: '{Field.Show(lines[first - 1].Bytes.Span.TrimEnd((byte)'\r'))}'");

        string[] heading = first > 0 ? rows[first - 1] : [];
        rows = rows[first..];
        var (source, target, value) = first > 0 ? EdgeListHeading.Columns(run, file, lines[first - 1], lines[first], delimiter, rows) : (0, 1, 2);
        string[] ids = [.. rows.SelectMany(cells => cells.Where((_, column) => column == source || column == target))];
        bool hasNames = options.Names || 2 * ids.Count(LooksNumeric) <= ids.Length || Array.Exists(ids, IsNameOfDigits);
        bool isDoubtful = !hasNames && first == 0 && konect == null && rows.Length > 1 && rows[0].Length == 2 && Array.TrueForAll(rows[0], IsWhole);
        int least = Math.Max(source, target) + 1, width = Math.Max(least, rows[isDoubtful ? 1 : 0].Length);
        bool isLenient = konect != null || options.Format != null;
        var layout = new EdgeListLayout(delimiter, lines[isDoubtful ? 1 : first])
        {
            SourceColumn = source,
            TargetColumn = target,
            ValueColumn = value,
            Doubtful = isDoubtful ? lines[0] : null,
            HasNames = hasNames,
            HasValues = width > value,
            Width = isLenient ? (least, int.MaxValue) : delimiter == Fields.Blanks ? (width, width) : (least, Math.Max(width, heading.Length)),
            LeastCells = isLenient ? 0 : width,
            HeadingOfEnds = hasNames && !isLenient && heading.Length >= least ? (Encoding.UTF8.GetBytes(heading[source]), Encoding.UTF8.GetBytes(heading[target])) : null,
        };
        if (hasNames)
            CheckLeadingComments(run, file, head, layout, first > 0 ? lines[first - 1].Number : 0);
        return layout;
    }

    public static string CommentOrName(char mark) => $"this may be a comment or a name that starts with {mark}; put the name in quotes, or a blank after the {mark}";

    /// <summary>A spreadsheet quotes a comment that holds a separator. Without a blank after the #, it is a name.</summary>
    private static bool IsFiller(HeadLine line) =>
        line.Bytes.Span.TrimStart("\"#%;,| \t\r"u8).IsEmpty || line.Bytes.Span is [(byte)'"', (byte)'#', (byte)' ' or (byte)'\t' or (byte)'#', ..];

    /// <summary>Hashtags sort first, and look like comments. One such line may be a heading; more must not be lost.</summary>
    private static void CheckLeadingComments(RunContext run, InputFile file, TextHead head, EdgeListLayout layout, long headingLine)
    {
        int width = Fields.Of(layout.FirstRow, layout.Delimiter).Length;
        HeadLine[] unclear = [.. head.Lines.TakeWhile(line => line.Number < layout.FirstRow.Number)
            .Where(line => line.Number > headingLine && line.IsComment && line.Text.TrimStart() is [var mark, > ' ' and var next, ..] && next != mark && Fields.Of(line, layout.Delimiter).Length == width)];
        if (unclear.Length > (headingLine > 0 ? 0 : 1))
            throw file.ErrorAtLine(unclear[0].Number, CommentOrName(unclear[0].Initial));
        if (unclear is [var only])
            run.Note($"{file.Name}: line {only.Number} is taken as a comment; if it is an edge, put its first name in quotes");
    }
}

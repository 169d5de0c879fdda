using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>How the rows of an edge list are built and where they start, as its first lines show.</summary>
internal sealed record EdgeListLayout(Dialect Dialect, HeadRow FirstRow)
{
    /// <summary>Starts the lists that we write, so that nothing is guessed. "names" or "numbers" follows.</summary>
    public const string OwnHeading = "# terapart edge list of ";

    public EdgeColumns Columns { get; init; } = EdgeColumns.Usual;

    /// <summary>
    /// A row with fewer or more fields is refused, since it may be an adjacency list or hold a stray delimiter.
    /// </summary>
    public (int Least, int Most) Width { get; init; }

    /// <summary>Counts empty fields too, since a row may lack a value but not its delimiter.</summary>
    public int LeastCells { get; init; }

    /// <summary>The heading, or the last row of a title.</summary>
    public HeadRow? HeadingRow { get; init; }

    public bool HasValues { get; init; }

    public bool HasNames { get; init; }

    public bool IsOwn { get; init; }

    /// <summary>Neither the user nor the file has said that the rows are edges.</summary>
    public bool IsGuessed { get; init; }

    /// <summary>
    /// A first line of two numbers, which only the whole file can tell from an edge: it may be <c>n m</c>.
    /// </summary>
    public HeadRow? Doubtful { get; init; }

    public static bool IsKonectHeader(HeadLine line) => line.Words is ["%", "sym" or "asym" or "bip", ..];

    public static bool IsOwnHeading(HeadLine line) => line.Text.StartsWith(OwnHeading, StringComparison.Ordinal);

    public static bool DeclaresUndirected(TextHead head) =>
        head.Preamble.Any(line => IsOwnHeading(line) || line.Words is ["%", "sym", ..]);

    public static EdgeListLayout Of(RunContext run, InputFile file, TextHead head, ReadOptions options) =>
        OfOwnList(run, file, head, options) ?? new LayoutGuess(run, file, head, options).Make();

    /// <summary>Null unless the list starts as one that we write.</summary>
    private static EdgeListLayout? OfOwnList(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        var tabs = new Dialect(Dialect.Tab) { Quoting = Quoting.Strict };
        bool isAsWritten = options is { Columns: null, Bipartite: false, Types: null };
        if (head.Preamble.FirstOrDefault(IsOwnHeading) is not { } heading || !isAsWritten)
            return null;
        if (new TableHead(run, file) { From = head.Rows.First() }.Rows(tabs) is not [var firstRow, ..])
            return null;
        // A row with an unclosed quote has no cells. It is left to the parser, which refuses it.
        int width = firstRow.Cells.Length > 0 ? firstRow.Cells.Length : 2;
        if (width is not (2 or 3))
            return null;
        return new EdgeListLayout(tabs, firstRow)
        {
            Width = (width, width),
            LeastCells = width,
            IsOwn = true,
            HasValues = width == 3,
            Columns = EdgeColumns.Usual with { ValueKind = width == 3 ? CellKind.Whole : CellKind.Empty },
            HasNames = options.Names || heading.Words[^1] == "names",
        };
    }
}

using System.Buffers;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>How the rows of an edge list are built and where they start, as its first lines show.</summary>
internal sealed record EdgeListLayout(byte Delimiter, HeadLine FirstRow)
{
    /// <summary>Starts the lists that we write, so that nothing about them is guessed. "names" or "numbers" follows.</summary>
    public const string OwnHeading = "# terapart edge list of ";
    private const int SampleRows = 256, MostTitleRows = 8;
    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789.,+-eE' \u00a0\u202f\u2212");
    private static readonly string[] SourceWords = ["source", "src", "from", "start", "origin", "head", "sender", "parent", "u"];
    private static readonly string[] TargetWords = ["target", "dst", "dest", "destination", "to", "end", "tail", "receiver", "recipient", "child", "v"];

    public int SourceColumn { get; private init; }

    public int TargetColumn { get; private init; } = 1;

    public int ValueColumn { get; private init; } = 2;

    /// <summary>A row with fewer or more fields is refused, since it may be an adjacency list or hold a stray delimiter.</summary>
    public (int Least, int Most) Width { get; private init; }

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

        HeadLine[] lines = [.. head.Rows.Where(line => !line.Bytes.Span.TrimStart("\"#%;,| \t\r"u8).IsEmpty && !line.Bytes.Span.StartsWith("\"#"u8)).Take(SampleRows)];
        if (lines.Length == 0)
            throw file.Error("the file holds no edges");
        byte delimiter = ChooseDelimiter(lines);
        string[][] rows = [.. lines.Select(line => Fields.Of(line, delimiter))];
        int first = CountTitleRows(rows);
        if (first == rows.Length)
            throw file.ErrorAtLine(lines[^1].Number, "found no edge; a row needs two vertices, separated by blanks, a tab, a comma or a semicolon");
        if (first > 0)
            run.Note($"{file.Name}: {(first == 1 ? $"line {lines[0].Number} is" : $"the lines up to {lines[first - 1].Number} are")} taken as a heading: '{Field.Show(lines[first - 1].Bytes.Span.TrimEnd((byte)'\r'))}'");

        string[] heading = first > 0 ? rows[first - 1] : [];
        var layout = new EdgeListLayout(delimiter, lines[first]).WithColumns(heading);
        rows = rows[first..];
        string[] ids = [.. rows.SelectMany(cells => cells.Where((_, column) => column == layout.SourceColumn || column == layout.TargetColumn))];
        bool hasNames = options.Names || 2 * ids.Count(LooksNumeric) <= ids.Length || Array.Exists(ids, IsNameOfDigits);
        bool isDoubtful = !hasNames && first == 0 && konect == null && rows.Length > 1 && rows[0].Length == 2 && Array.TrueForAll(rows[0], IsWhole);
        int width = rows[isDoubtful ? 1 : 0].Length, least = Math.Max(layout.SourceColumn, layout.TargetColumn) + 1;
        bool isLenient = konect != null || options.Format != null;
        return layout with
        {
            FirstRow = lines[isDoubtful ? 1 : first],
            Doubtful = isDoubtful ? lines[0] : null,
            HasNames = hasNames,
            HasValues = width > layout.ValueColumn,
            Width = isLenient ? (least, int.MaxValue) : delimiter == Fields.Blanks ? (Math.Max(least, width), Math.Max(least, width)) : (least, Math.Max(Math.Max(least, width), heading.Length)),
        };
    }

    /// <summary>The one that gives the most rows two numbers, or else two fields. Names may hold blanks, so those come last.</summary>
    private static byte ChooseDelimiter(HeadLine[] lines)
    {
        var (best, bestScore) = (Fields.Blanks, (Whole: -1, Numeric: 0, Split: 0));
        foreach (byte delimiter in "\t;,| "u8)
        {
            string[][] rows = [.. lines.Select(line => Fields.Of(line, delimiter)).Where(row => row.Length >= 2)];
            int Count(Func<string, bool> test) => rows.Count(row => test(row[0]) && test(row[1])) is var count && 2 * count >= lines.Length ? count : 0;
            // A title may hold blanks too, so a few more rows do not outweigh a real delimiter.
            var score = (Count(IsWhole), Count(LooksNumeric), 2 * rows.Length >= lines.Length ? 1 : 0);
            if (score.CompareTo(bestScore) > 0)
                (best, bestScore) = (delimiter, score);
        }
        bool SplitsAlike(HeadLine line) => Fields.Of(line, best).Length == line.Words.Length;
        return best == '\t' && bestScore.Whole > 0 && Array.TrueForAll(lines, SplitsAlike) ? Fields.Blanks : best;
    }

    /// <summary>The rows of a title and a heading.</summary>
    private static int CountTitleRows(string[][] rows)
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
    private EdgeListLayout WithColumns(string[] heading)
    {
        var (source, target) = (ColumnOf(heading, SourceWords), ColumnOf(heading, TargetWords));
        if (source < 0 || target < 0)
            (source, target) = heading.Length > 2 && heading[0].ToLowerInvariant() is "" or "id" or "index" or "edge" or "edge_id" ? (1, 2) : (0, 1);
        int value = ColumnOf(heading, ["weight", "value"]);
        return this with { SourceColumn = source, TargetColumn = target, ValueColumn = value >= 0 ? value : Math.Min(Math.Max(source, target) + 1, Fields.Most - 1) };
    }

    private static int ColumnOf(string[] heading, string[] words) => Array.FindIndex(heading, cell => words.Contains(Stem(cell).Replace("node", "", StringComparison.Ordinal)));

    /// <summary>"FromNodeId" and "from_node" both give "fromnode".</summary>
    private static string Stem(string cell) =>
        string.Concat(cell.ToLowerInvariant().Where(char.IsAsciiLetter)) is var letters && letters.EndsWith("id", StringComparison.Ordinal) ? letters[..^2] : letters;

    private static bool IsWhole(string cell) => cell.Length > 0 && !cell.AsSpan().ContainsAnyExceptInRange('0', '9');

    /// <summary>Includes what a spreadsheet makes of a number, which must be refused and not taken for a name. Not an IP address.</summary>
    private static bool LooksNumeric(string cell) =>
        !cell.AsSpan().ContainsAnyExcept(NumberLetters) && cell.AsSpan().ContainsAnyInRange('0', '9') && !char.IsAsciiLetter(cell[0]) && cell.AsSpan().Count('.') != 3;

    /// <summary>Digits that would not come back as they were written: with a leading zero, or beyond 64 bits.</summary>
    private static bool IsNameOfDigits(string cell) => IsWhole(cell) && ((cell.Length > 1 && cell[0] == '0') || !ulong.TryParse(cell, out _));
}

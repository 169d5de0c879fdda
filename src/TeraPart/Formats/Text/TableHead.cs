using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A row near the start of a table.</summary>
/// <param name="Start">Its position in the file.</param>
/// <param name="Cells">Up to the last that is not empty. Long ones are shortened.</param>
/// <param name="Width">With the empty ones at the end.</param>
/// <param name="Text">How its first line starts.</param>
internal sealed record HeadRow(RowKind Kind, long Line, long Start, string[] Cells, int Width, string Text)
{
    public string Shown => Field.Show(Text);
}

/// <summary>The first rows of a table, in any dialect. It holds few, however long they are.</summary>
internal sealed class TableHead(RunContext run, InputFile file)
{
    /// <summary>So many rows show what the columns are like.</summary>
    public const int MostRows = 256;

    /// <summary>It takes the longest heading and the longest row.</summary>
    private const int MostBytes = 2 * Fields.LongestLine;

    private const int LeastRows = 16, MostLetters = 256 << 10, ShownBytes = 80;

    /// <summary>Long comments may stand before the table, which then starts at this line.</summary>
    public HeadLine? From { get; init; }

    /// <summary>The cells of a line that stands alone.</summary>
    public static unsafe string[] CellsOf(ReadOnlySpan<byte> line, Dialect dialect)
    {
        byte[] padded = [.. line, (byte)'\n', .. new byte[sizeof(ulong)]];
        fixed (byte* start = padded)
        {
            var block = new LineBlock(new Buffer<byte>(start, line.Length + 1), 0, 0, isLast: true);
            var rows = new RowScanner(block, dialect, Buffer<Field>.Over(stackalloc Field[Fields.Most]));
            return rows.MoveNext() ? TextsOf(rows.Stored) : [];
        }
    }

    public HeadRow[] Rows(Dialect dialect) => Rows(dialect, Fields.Most, (row, _) => row);

    /// <param name="describe">Also gets the fields as they are, which last for the call.</param>
    public T[] Rows<T>(Dialect dialect, int mostFields, Func<HeadRow, Buffer<Field>, T> describe)
    {
        for (int length = TextHead.LeastBytes; ; length *= 2)
        {
            var rows = Scan(length, dialect, mostFields, describe, out bool isWhole);
            if (isWhole || rows.Count > LeastRows || length >= MostBytes)
                return [.. rows];
        }
    }

    private static string[] TextsOf(Buffer<Field> fields)
    {
        string[] texts = new string[fields.Length];
        for (int i = 0; i < texts.Length; i++)
            texts[i] = Field.Sample(fields[i].Bytes);
        return texts;
    }

    private unsafe List<T> Scan<T>(
        int length, Dialect dialect, int mostFields, Func<HeadRow, Buffer<Field>, T> describe, out bool isWhole)
    {
        long first = From?.Start ?? TextHead.StartOfText(file.Look(length).Span);
        var original = file.Look(first + length).From(first);
        isWhole = original.Length < length;

        // A copy, since quotes are undone in place.
        using var text = new NativeList<byte>(run.Memory, length + 1);
        text.AddRange(isWhole ? original.Span : original.Span[..(original.Span.LastIndexOf((byte)'\n') + 1)]);
        if (isWhole)
            text.Add((byte)'\n');
        var block = new LineBlock(text.All, From?.Number ?? 1, 0, isWhole);
        var scanner = new RowScanner(block, dialect, Buffer<Field>.Over(stackalloc Field[mostFields]));
        var rows = new List<T>();
        for (long letters = 0; rows.Count < MostRows && letters < MostLetters && scanner.MoveNext();)
        {
            if (scanner.Kind == RowKind.Open && !isWhole && rows.Count > 0)
                break;
            if (scanner.Kind == RowKind.Comment)
                continue;
            long start = scanner.Start - text.Pointer;
            var shown = original.Slice(start, Math.Min(ShownBytes, original.Length - start));
            string line = Encoding.UTF8.GetString(shown).Split('\n')[0].TrimEnd('\r');
            string[] cells = TextsOf(scanner.Stored);
            letters += cells.Sum(cell => cell.Length);
            var row = new HeadRow(scanner.Kind, scanner.Line, first + start, cells, scanner.Width, line);
            rows.Add(describe(row, scanner.Stored));
        }
        return rows;
    }
}

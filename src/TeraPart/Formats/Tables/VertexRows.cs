using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// A text with a row for each vertex, which may be led by the vertex's id. A name may be quoted, and then may span
/// lines. The file must be decoded.
/// </summary>
internal sealed class VertexRows : IDisposable
{
    /// <summary>Few enough for the stack.</summary>
    private const int NamesPerPiece = 1024;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly Roster _vertices;
    private readonly NameTable _names;

    /// <summary>A name may start like a comment, so a file with names has none.</summary>
    private readonly bool _graphHasNames;

    private readonly bool _mayRowsSpanLines;

    public VertexRows(RunContext run, InputFile file, Roster vertices)
    {
        (_run, _file, _vertices) = (run, file, vertices);
        _graphHasNames = vertices.Ids is { AreNames: true };
        _mayRowsSpanLines = vertices.Ids.AnyName(run.Team, QuotedName.HasLineFeed);
        bool IsRow(HeadLine line) => line.Bytes.Span.ContainsAnyExcept(RowEnd) && (_graphHasNames || !line.IsComment);
        Start = [.. Joined(new TextHead(file).Lines).Where(IsRow).Take(2)];
        _names = new NameTable(run);
    }

    /// <summary>Gets a row without its line end.</summary>
    public delegate void RowBody(Buffer<byte> row, long line);

    public static ReadOnlySpan<byte> Separators => " \t,;"u8;

    /// <summary>Spreadsheets pad rows with separators.</summary>
    public static ReadOnlySpan<byte> RowEnd => " \t\r,;"u8;

    /// <summary>The first two rows that are neither blank nor a comment, or as many as there are.</summary>
    public HeadLine[] Start { get; }

    /// <summary>Takes quotes as a part of the name, which is how release 0.1.0 wrote them.</summary>
    public bool TakesNamesAsWritten { get; set; }

    /// <summary>Takes the last field off the row. A name may hold separators, so it is read from its end.</summary>
    public static Field TakeLast(ref Buffer<byte> row)
    {
        int separator = row.Span.LastIndexOfAny(Separators);
        var last = row.From(separator + 1);
        row = row.Part(0, Math.Max(0, separator));
        return AsValue(last);
    }

    /// <summary>Without the blanks before it and the quotes around it.</summary>
    public static Field AsValue(Buffer<byte> text)
    {
        text = text.From(text.Length - text.Span.TrimStart(" \t"u8).Length);
        return Field.Over(text.Span is [(byte)'"', .., (byte)'"'] ? text.Part(1, text.Length - 2) : text);
    }

    /// <summary>Before the first <see cref="Find"/>.</summary>
    public void IndexIds()
    {
        if (_vertices.Ids is not { AreNames: true } ids)
            return;
        _run.Team.For(ids.Count, NamesPerPiece, (worker, begin, end) =>
        {
            Span<Mention> mentions = stackalloc Mention[(int)(end - begin)];
            for (long vertex = begin; vertex < end; vertex++)
            {
                long start = ids.NameStart(vertex);
                var name = ids.Text!.All.Part(start, ids.NameStart(vertex + 1) - start);
                mentions[(int)(vertex - begin)] = new Mention(Field.Over(name), (ulong)vertex);
            }
            _names.Intern(worker, mentions);
        });
    }

    /// <summary>Whether some name is another one in quotes, so that a row may mean either.</summary>
    public bool HasNameInQuotesToo() => _vertices.Ids.AnyName(_run.Team, name => FindQuoted(name) != null);

    /// <summary>Visits the rows from the <paramref name="first"/> on, side by side. Returns their number.</summary>
    public long ForEach(HeadLine first, RowBody body)
    {
        if (_mayRowsSpanLines)
            return ForEachJoined(first, body);
        long rows = 0;
        using var lines = new LineBlocks(_run, _file, first.Start, first.Number);
        lines.ForEach((_, block) =>
            Interlocked.Add(ref rows, CountLines(block, (text, line) => VisitIfRow(text, line, body))));
        return rows;
    }

    /// <summary>In a graph without ids this is the number itself, which may count from 0 or from 1.</summary>
    public long? Find(ReadOnlySpan<byte> id)
    {
        ulong? vertex = _graphHasNames ? FindName(id) : FindNumber(id);
        return vertex <= (ulong)_vertices.Count ? (long)vertex : null;
    }

    public long VertexOf(ReadOnlySpan<byte> id, long line) =>
        Find(id) ?? throw _file.ErrorAtLine(line, $"the graph has no vertex '{Field.Show(id)}'");

    public InvalidInputException ListedTwice(long line, ReadOnlySpan<byte> id) =>
        _file.ErrorAtLine(line, $"vertex '{Field.Show(id)}' is listed twice");

    /// <summary>Blanks and separators around a name are padding only if no name has them.</summary>
    private ulong? FindName(ReadOnlySpan<byte> id)
    {
        var field = id.TrimEnd(Separators).TrimStart(" \t"u8);
        return FindQuoted(id)
            ?? _names.OrderOf(id)
            ?? FindQuoted(field)
            ?? _names.OrderOf(id.Trim(" \t\""u8))
            ?? _names.OrderOf(field.Trim(" \t\""u8));
    }

    private ulong? FindQuoted(ReadOnlySpan<byte> field) =>
        !TakesNamesAsWritten && QuotedName.TryUnquote(field, out var name) ? _names.OrderOf(name) : null;

    private unsafe ulong? FindNumber(ReadOnlySpan<byte> id)
    {
        var text = id.TrimEnd(Separators).Trim(" \t\""u8);
        if (!ulong.TryParse(text, out ulong number))
        {
            fixed (byte* start = text)
            {
                if (!new Field(start, start + text.Length).TryScientificWhole(out double value) || value < 0)
                    return null;
                number = (ulong)value;
            }
        }
        return _vertices.Ids?.Find(number) ?? number;
    }

    private IEnumerable<HeadLine> Joined(IEnumerable<HeadLine> lines)
    {
        HeadLine? open = null;
        foreach (var line in lines)
        {
            var row = open == null ? line : new HeadLine(open.Number, open.Start, line.Next, Join(open, line));
            open = _mayRowsSpanLines && QuotedName.IsOpen(row.Bytes.Span) ? row : null;
            if (open == null)
                yield return row;
        }
        if (open != null)
            yield return open;
    }

    private static byte[] Join(HeadLine first, HeadLine second) =>
        [.. first.Bytes.Span, (byte)'\n', .. second.Bytes.Span];

    /// <summary>Only the lines before it show whether a line lies within quotes, so one worker reads all.</summary>
    private long ForEachJoined(HeadLine first, RowBody body)
    {
        using var alone = _run.Branch();
        using var row = new NativeList<byte>(_run.Memory);
        long rowLine = 0;
        bool Extend(Buffer<byte> text, long line)
        {
            if (row.Count == 0)
                rowLine = line;
            row.AddRange(text.Span);
            if (row.Count > Fields.LongestLine)
                throw UnclosedQuote(rowLine);
            if (QuotedName.IsOpen(row.AsSpan()))
            {
                row.Add((byte)'\n');
                return false;
            }
            bool isRow = VisitIfRow(row.All, rowLine, body);
            row.Clear();
            return isRow;
        }

        long rows = 0;
        using var lines = new LineBlocks(alone, _file, first.Start, first.Number);
        lines.ForEach((_, block) =>
        {
            _run.Team.ThrowIfCancelled();
            rows += CountLines(block, Extend);
        });
        return row.Count == 0 ? rows : throw UnclosedQuote(rowLine);
    }

    private InvalidInputException UnclosedQuote(long line) =>
        _file.ErrorAtLine(line, "a quote is not closed; the file may be cut short");

    private static unsafe long CountLines(LineBlock block, Func<Buffer<byte>, long, bool> counts)
    {
        long count = 0;
        byte* text = block.Start;
        for (long line = block.FirstLine; text < block.End; line++)
        {
            byte* end = Fields.EndOfLine(text);
            if (counts(new Buffer<byte>(text, end - text), line))
                count++;
            text = end + 1;
        }
        return count;
    }

    private bool VisitIfRow(Buffer<byte> text, long line, RowBody body)
    {
        int length = text.Span.TrimEnd(RowEnd).Length;
        if (length == 0 || (text[0] is (byte)'#' or (byte)'%' && !_graphHasNames))
            return false;
        body(text.Part(0, length), line);
        return true;
    }

    public void Dispose() => _names.Dispose();
}

using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A text with a row for each vertex, which may be led by the vertex's id. The file must be decoded.</summary>
internal sealed class VertexRows : IDisposable
{
    /// <summary>Few enough for the stack.</summary>
    private const int NamesPerPiece = 1024;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly Graph _graph;
    private readonly NameTable _names;

    /// <summary>A name may start like a comment, so a file with names has none.</summary>
    private readonly bool _graphHasNames;

    public VertexRows(RunContext run, InputFile file, Graph graph)
    {
        (_run, _file, _graph) = (run, file, graph);
        _graphHasNames = graph.Ids is { AreNames: true };
        bool IsRow(HeadLine line) => line.Bytes.Span.ContainsAnyExcept(RowEnd) && (_graphHasNames || !line.IsComment);
        Start = [.. new TextHead(file).Lines.Where(IsRow).Take(2)];
        _names = new NameTable(run);
    }

    /// <summary>Gets a row without its line end.</summary>
    public delegate void RowBody(Buffer<byte> row, long line);

    public static ReadOnlySpan<byte> Separators => " \t,;"u8;

    /// <summary>Spreadsheets pad rows with separators.</summary>
    public static ReadOnlySpan<byte> RowEnd => " \t\r,;"u8;

    /// <summary>The first two lines that are neither blank nor a comment, or as many as there are.</summary>
    public HeadLine[] Start { get; }

    /// <summary>Takes the last field off the row. A name may hold separators, so it is read from its end.</summary>
    public static Field TakeLast(ref Buffer<byte> row)
    {
        int separator = row.Span.LastIndexOfAny(Separators);
        var last = row.From(separator + 1);
        row = row.Part(0, Math.Max(0, separator));
        return AsValue(last);
    }

    private static unsafe Field AsField(Buffer<byte> text) => new(text.Pointer, text.Pointer + text.Length);

    /// <summary>Without the blanks before it and the quotes around it.</summary>
    public static Field AsValue(Buffer<byte> text)
    {
        text = text.From(text.Length - text.Span.TrimStart(" \t"u8).Length);
        return AsField(text.Span is [(byte)'"', .., (byte)'"'] ? text.Part(1, text.Length - 2) : text);
    }

    /// <summary>Before the first <see cref="Find"/>.</summary>
    public void IndexIds()
    {
        if (_graph.Ids is not { AreNames: true } ids)
            return;
        _run.Team.For(ids.Count, NamesPerPiece, (worker, begin, end) =>
        {
            Span<Mention> mentions = stackalloc Mention[(int)(end - begin)];
            for (long vertex = begin; vertex < end; vertex++)
            {
                long start = ids.NameStart(vertex);
                var name = ids.Text!.All.Part(start, ids.NameStart(vertex + 1) - start);
                mentions[(int)(vertex - begin)] = new Mention(AsField(name), (ulong)vertex);
            }
            _names.Intern(worker, mentions);
        });
    }

    /// <summary>Visits the rows from the <paramref name="first"/> on, side by side. Returns their number.</summary>
    public long ForEach(HeadLine first, RowBody body)
    {
        long rows = 0;
        using var lines = new LineBlocks(_run, _file, first.Start, first.Number);
        lines.ForEach((_, block) => Interlocked.Add(ref rows, Split(block, body)));
        return rows;
    }

    /// <summary>In a graph without ids this is the number itself, which may count from 0 or from 1.</summary>
    public uint? Find(ReadOnlySpan<byte> id)
    {
        var bare = id.Trim(" \t\""u8);
        var beforeSeparator = id.TrimEnd(Separators).Trim(" \t\""u8);
        ulong? vertex = null;
        if (_graphHasNames)
            vertex = _names.OrderOf(id) ?? _names.OrderOf(bare) ?? _names.OrderOf(beforeSeparator);
        else if (ulong.TryParse(beforeSeparator, out ulong number))
            vertex = _graph.Ids?.Find(number) ?? number;
        return vertex <= _graph.VertexCount ? (uint)vertex : null;
    }

    public uint VertexOf(ReadOnlySpan<byte> id, long line) =>
        Find(id) ?? throw _file.ErrorAtLine(line, $"the graph has no vertex '{Field.Show(id)}'");

    public InvalidInputException ListedTwice(long line, ReadOnlySpan<byte> id) =>
        _file.ErrorAtLine(line, $"vertex '{Field.Show(id)}' is listed twice");

    private unsafe long Split(LineBlock block, RowBody body)
    {
        long rows = 0;
        byte* text = block.Start;
        for (long line = block.FirstLine; text < block.End; line++)
        {
            byte* end = Fields.EndOfLine(text);
            int length = new ReadOnlySpan<byte>(text, (int)(end - text)).TrimEnd(RowEnd).Length;
            bool isComment = *text is (byte)'#' or (byte)'%' && !_graphHasNames;
            if (length > 0 && !isComment)
            {
                body(new Buffer<byte>(text, length), line);
                rows++;
            }
            text = end + 1;
        }
        return rows;
    }

    public void Dispose() => _names.Dispose();
}

using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A text with a row of values for each vertex: its block, its pin or its weights.</summary>
internal sealed class VertexTable
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly Roster _vertices;
    private readonly VertexFinder _finder;

    private VertexTable(RunContext run, InputFile file, Roster vertices, VertexFinder finder, Quoting quoting)
    {
        (_run, _file, _vertices, _finder) = (run, file, vertices, finder);
        Layout = new VertexLayout(run, file, finder, quoting);
    }

    /// <summary>Gets the vertex, or the row's position if there are no ids. No value is empty.</summary>
    public delegate void RowBody(long vertex, ReadOnlySpan<Field> values, long line);

    public VertexLayout Layout { get; }

    /// <summary>
    /// Release 0.1.0 did not quote names, and Spark escapes quotes with a backslash. So where names have quotes, a
    /// table that RFC 4180 does not explain is read in those ways too. The file must be decoded.
    /// </summary>
    public static T Read<T>(RunContext run, InputFile file, Roster vertices, Func<VertexTable, T> read)
    {
        using var finder = new VertexFinder(run, vertices);
        T With(Quoting quoting) => read(new VertexTable(run, file, vertices, finder, quoting));
        if (!vertices.Ids.AnyName(run.Team, name => name.Contains(QuotedName.Quote)))
            return With(Quoting.Lenient);

        file.MakeSeekable();
        InvalidInputException? first = null;
        foreach (var quoting in new[] { Quoting.Strict, Quoting.None, Quoting.Lenient })
        {
            try
            {
                return With(quoting);
            }
            catch (InvalidInputException error)
            {
                first ??= error;
            }
        }
        throw first!;
    }

    /// <summary>Visits the rows side by side, and returns the number of those visited and of those skipped.</summary>
    /// <param name="noun">What a message calls a value.</param>
    /// <param name="skipsStrangers">Whether a row may name a vertex that the graph does not have.</param>
    public (long Visited, long Skipped) ForEach(
        int? idColumn, int[] valueColumns, string noun, RowBody body, bool skipsStrangers = false)
    {
        var first = Layout.FirstRow!;
        int kindColumn = _vertices.Ids is { HaveKinds: true } ? Array.IndexOf(Layout.Titles, "type") : -1;
        bool mayBeMarked = Layout.Titles is ["id", "block", ..];
        long visited = 0, skipped = 0;
        using var kinded = _run.PerWorker(() => new KindedNames(_run.Memory));
        using var blocks = new LineBlocks(_run, _file, first.Start, first.Line) { Dialect = Layout.Dialect };
        blocks.ForEach((worker, block) =>
        {
            var room = Buffer<Field>.Over(stackalloc Field[VertexLayout.MostFields]);
            Span<Field> values = stackalloc Field[valueColumns.Length];
            long visitedHere = 0, skippedHere = 0;
            for (var rows = new RowScanner(block, Layout.Dialect, room); rows.MoveNext();)
            {
                if (!rows.HasFields(_file) || VertexLayout.CountFilled(rows.Stored) is not (> 0 and var filled))
                    continue;
                var row = Fitted(room, filled, hasLeadingName: idColumn == 0 && _finder.HasNames);
                if (row.Length > Layout.Width)
                    throw _file.ErrorAtLine(rows.Line,
                        $"the row has more {noun}s than the {values.Length} of the first");
                for (int i = 0; i < values.Length; i++)
                    values[i] = Filled(row, valueColumns[i], noun, rows.Line).Trimmed;

                long? vertex = rows.Line - first.Line;
                if (idColumn is { } column)
                {
                    var id = column < row.Length ? row[column] : Filled(row, column, "id", rows.Line);
                    if (kindColumn >= 0)
                        id = kinded[worker].Spell(Filled(row, kindColumn, "type", rows.Line), id, mayBeMarked);
                    vertex = _finder.Find(id, mayBeMarked);
                    if (vertex == null && !skipsStrangers)
                        throw _file.ErrorAtLine(rows.Line, $"the graph has no vertex '{id.Trimmed}'");
                }
                if (vertex == null)
                {
                    skippedHere++;
                    continue;
                }
                body(vertex.Value, values, rows.Line);
                visitedHere++;
            }
            Interlocked.Add(ref visited, visitedHere);
            Interlocked.Add(ref skipped, skippedHere);
        });
        NoteLayout(idColumn, valueColumns, kindColumn);
        return (visited, skipped);
    }

    public InvalidInputException ListedTwice(long vertex, long line)
    {
        string name = _vertices.Ids?.TextOf((uint)vertex) ?? $"{vertex}";
        return _file.ErrorAtLine(line, $"vertex '{Field.Show(name)}' is listed twice");
    }

    /// <summary>Surplus separators belong to the name. A row without any may have another kind.</summary>
    private Buffer<Field> Fitted(Buffer<Field> room, int count, bool hasLeadingName)
    {
        if (count == 1 && Layout.Width == 2 && room[0].Trimmed.SplitAtLast(" \t,;"u8) is var (id, value))
        {
            (room[0], room[1]) = (id, value);
            return room.Part(0, 2);
        }
        int surplus = hasLeadingName ? Math.Max(0, count - Layout.Width) : 0;
        room[surplus] = room[0].Through(room[surplus]);
        return room.Part(surplus, count - surplus);
    }

    private Field Filled(Buffer<Field> row, int column, string noun, long line) =>
        column < row.Length && row[column].Bytes.ContainsAnyExcept(" \t\r"u8)
            ? row[column]
            : throw _file.ErrorAtLine(line, $"the {noun} in column {column + 1} is missing; fill it in");

    private void NoteLayout(int? idColumn, int[] valueColumns, int kindColumn)
    {
        if (Layout.Heading is { } heading && Layout.Titles.Length == 0 && heading.Text.Any(char.IsLetter))
            _run.Note($"{_file.Name}: line {heading.Line} is taken as a title: '{heading.Shown}'");
        int[] unused = [.. Enumerable.Range(0, Layout.Width).Except([.. valueColumns, idColumn ?? -1, kindColumn])];
        if (unused.Length > 0)
            _run.Note($"{_file.Name}: ignored column {string.Join(" and ", unused.Select(column => column + 1))}");
    }
}

using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A <see cref="VertexTable"/> in text.</summary>
internal sealed class TextVertexTable : VertexTable
{
    private readonly RunContext _run;
    private readonly VertexFinder _finder;
    private readonly VertexLayout _layout;

    private TextVertexTable(RunContext run, InputFile file, Roster vertices, VertexFinder finder, Quoting quoting)
        : base(file, vertices)
    {
        (_run, _finder) = (run, finder);
        _layout = new VertexLayout(run, file, finder, quoting);
    }

    public override IVertexLayout Layout => _layout;

    /// <summary>
    /// Release 0.1.0 did not quote names, and Spark escapes quotes with a backslash. So where names have quotes, a
    /// table that RFC 4180 does not explain is read in those ways too. The file must be decoded.
    /// </summary>
    public static T Read<T>(
        RunContext run, InputFile file, Roster vertices, VertexFinder finder, Func<VertexTable, T> read)
    {
        T With(Quoting quoting) => read(new TextVertexTable(run, file, vertices, finder, quoting));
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

    public override (long Visited, long Skipped) ForEach(
        int? idColumn, int[] valueColumns, string noun, RowBody body, bool skipsStrangers = false)
    {
        var first = _layout.FirstRow!;
        int kindColumn = KindColumn;
        bool mayBeMarked = Layout.Titles is ["id", "block", ..];
        long visited = 0, skipped = 0;
        using var kinded = _run.PerWorker(() => new KindedNames(_run.Memory));
        using var blocks = new LineBlocks(_run, File, first.Start, first.Line) { Dialect = _layout.Dialect };
        blocks.ForEach((worker, block) =>
        {
            var room = Buffer<Field>.Over(stackalloc Field[VertexLayout.MostFields]);
            Span<Field> values = stackalloc Field[valueColumns.Length];
            long visitedHere = 0, skippedHere = 0;
            for (var rows = new RowScanner(block, _layout.Dialect, room); rows.MoveNext();)
            {
                if (!rows.HasFields(File) || VertexLayout.CountFilled(rows.Stored) is not (> 0 and var filled))
                    continue;
                var row = Fitted(room, filled, hasLeadingName: idColumn == 0 && _finder.HasNames);
                if (row.Length > Layout.Width)
                    throw File.ErrorAtLine(rows.Line,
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
                        throw Stranger(id, rows.Line);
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
        NoteLayout(idColumn, valueColumns);
        return (visited, skipped);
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
            : throw Missing(noun, column, line);

    private void NoteLayout(int? idColumn, int[] valueColumns)
    {
        if (Layout.Heading is { } heading && Layout.Titles.Length == 0 && heading.Text.Any(char.IsLetter))
            _run.Note($"{File.Name}: line {heading.Line} is taken as a title: '{heading.Shown}'");
        NoteUnused(_run, idColumn, valueColumns);
    }
}

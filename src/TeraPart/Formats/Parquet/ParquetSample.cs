using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>The first rows of a table as text, for choosing its columns. It holds one page at a time.</summary>
internal sealed class ParquetSample(RunContext run, ParquetTable table, bool columnsAreGiven)
{
    private const int MostRows = 256;

    /// <summary>A very wide table gets fewer rows.</summary>
    private const int MostCells = 64 << 10;

    private readonly int _wanted = RowsFor(table.Columns.Length);
    private readonly List<string[]> _rows = [];

    public static int RowsFor(int columns) => Math.Min(MostRows, MostCells / Math.Max(1, columns));

    public string[][] Read()
    {
        foreach (var part in table.Parts.TakeWhile(_ => _rows.Count < _wanted))
        {
            part.UseFooter((file, footer) => footer.VisitGroups((rows, chunkOf) =>
            {
                ParquetChunk? Find(int place) =>
                    table.PlaceIn(footer, place) is >= 0 and var here ? chunkOf(here) : null;
                AddGroup(part, file, (int)Math.Min(rows, _wanted - _rows.Count), Find);
                return _rows.Count < _wanted;
            }));
        }
        return [.. _rows];
    }

    private static bool IsRefusal(Exception error) => error is InvalidInputException or InsufficientMemoryException;

    private void AddGroup(ParquetPart part, InputFile file, int count, Func<int, ParquetChunk?> chunkOf)
    {
        string[][] rows = [.. Enumerable.Range(0, count).Select(_ => Array.ConvertAll(table.Columns, _ => ""))];
        foreach (var (place, column) in table.Columns.Index())
        {
            try
            {
                if (column.IsFolderKey)
                    Array.ForEach(rows, row => row[place] = part.KeyOf(column).Value ?? "");
                else if (column.Type.IsSampled && chunkOf(place) is { Column.Type.IsSampled: true } chunk)
                    Fill(rows, place, file, chunk);
            }
            catch (Exception error) when (columnsAreGiven && IsRefusal(error))
            {
                // The choice does not rest on this column. If it is one of those given, it fails again later.
            }
            catch (InvalidInputException error) when (table.Columns.Length > 2)
            {
                throw new InvalidInputException($"{error.Message}, or name two other columns with --columns");
            }
        }
        _rows.AddRange(rows);
    }

    private void Fill(string[][] rows, int place, InputFile file, ParquetChunk chunk)
    {
        using var unpacker = new PageUnpacker(run.Memory);
        using var reader = new ChunkReader(run.Memory, unpacker);
        var survey = new ChunkSurvey(file, chunk, unpacker, rows.Length, stride: chunk.Rows);

        // Up to three columns are read later. The limit that a refusal names should do for them all.
        long bytes = survey.Needs.Total;
        table.Room.RequireForPages(bytes, laterBytes: Math.Min(3, table.Columns.Length) * bytes);

        var values = new ParquetValues(chunk.Column.Type);
        Span<ParquetCell> cell = stackalloc ParquetCell[1];
        reader.Enter(file, survey.Entrances[0]);
        foreach (string[] row in rows)
        {
            reader.Ready();
            reader.Read(cell);
            row[place] = cell[0].IsNull ? "" : values.Show(cell[0]);
        }
    }
}

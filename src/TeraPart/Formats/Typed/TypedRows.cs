using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A typed table's rows as text. They count from 1, and pandas's unnamed index is left out.</summary>
internal sealed class TypedRows : IFieldRows
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly ITypedTable _table;
    private readonly string[][] _sample;
    private readonly int[] _places;

    public TypedRows(RunContext run, InputFile file, ITypedTable table)
    {
        (_run, _file, _table) = (run, file, table);
        file.LineWord = "row";
        _sample = table.Sample(columnsAreGiven: true);
        _places =
            [.. Enumerable.Range(0, table.Columns.Length).Where(place => !IsUnnamed(table.Columns[place].Name))];
        Titles = Array.ConvertAll(_places, place => table.Columns[place].Name);
    }

    public string[] Titles { get; }

    public int Width => _places.Length;

    /// <summary>Without a column id, an index that has a title holds the ids.</summary>
    public int IdColumn => _table.IndexTitle is not { } index || IsUnnamed(index) || Titles.Contains("id")
        ? IFieldRows.IdColumnAmong(Titles)
        : Array.IndexOf(Titles, index) is >= 0 and var column
            ? column
            : throw _file.Error($"pandas has not stored its index '{Field.Show(index)}' as a column; "
                + "write the table after reset_index()");

    public bool HoldsValues(int column) => ColumnAt(column).Type is { IsNumber: true } or { Kind: ParquetKind.Flag };

    public int[] Find(string flag, IReadOnlyList<string> names)
    {
        string[][] rows = Array.ConvertAll(_sample, row => Array.ConvertAll(_places, place => row[place]));
        return new TableSample(_file, Titles, rows) { UsualRemedy = $"give {flag} others" }.Find(flag, names);
    }

    public void ForEach(int[] columns, FieldsBody body, Action<int> endBatch)
    {
        foreach (int column in columns)
        {
            if (column >= Width)
                throw _file.Error($"the table has only {Words.Count(Width, "column")}, and needs an id and a value");
            if (!ColumnAt(column).Type.IsNumberOrName && !HoldsValues(column))
                throw _file.Error($"{ColumnAt(column)} holds {ColumnAt(column).Type}, which are no ids or values");
        }
        int[] places = Array.ConvertAll(columns, column => _places[column]);
        bool[] areRaw = Array.ConvertAll(places, place => ITypedTable.IsRaw(_table.Columns, _sample, place));
        var spellers = Array.ConvertAll(places, _ => _run.PerWorker(() => new CellSpeller(_run.Memory)));
        _table.ForBatches(places, (worker, batch) =>
        {
            var own = Array.ConvertAll(spellers, speller => speller[worker]);
            for (int column = 0; column < own.Length; column++)
                own[column].Spell(batch, column, areRaw[column]);
            Span<Field> fields = stackalloc Field[own.Length];
            for (int row = 0; row < batch.Count; row++)
            {
                for (int column = 0; column < own.Length; column++)
                    fields[column] = own[column][row];
                body(worker, fields, batch.RowInTable(row) + 1);
            }
            endBatch(worker);
        });
        Array.ForEach(spellers, speller => speller.Dispose());
    }

    private static bool IsUnnamed(string title) => title.StartsWith("__index_level_", StringComparison.Ordinal);

    private ParquetColumn ColumnAt(int column) => _table.Columns[_places[column]];
}

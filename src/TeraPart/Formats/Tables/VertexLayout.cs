using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>How a table with a row for each vertex is built, as its first rows and the graph's ids show.</summary>
internal sealed class VertexLayout : IVertexLayout
{
    /// <summary>An id and all weights, with room for other columns and for separators within a name.</summary>
    public const int MostFields = 256;

    private const int MostTitleRows = 8;

    private readonly VertexFinder _finder;
    private readonly Probe[] _body;

    public VertexLayout(RunContext run, InputFile file, VertexFinder finder, Quoting quoting)
    {
        _finder = finder;
        var head = new TableHead(run, file);
        var readings = Dialect.Delimiters.ToArray()
            .Select(each => new Dialect(each) { Quoting = quoting, TakesNamesAsTheyAre = finder.HasNames })
            .Select(dialect => (Dialect: dialect, Rows: head.Rows(dialect, MostFields, ProbeOf)));
        (Dialect, var rows) = readings.MaxBy(reading => ScoreOf(reading.Rows));
        rows = Array.FindAll(rows, row => row.Cells.Length > 0 || row.Row.Kind != RowKind.Fields);

        int titleRows = CountTitleRows(rows);
        _body = rows[titleRows..];
        Heading = titleRows == 0 ? null : rows[titleRows - 1].Row;
        int first = _body is [var row, ..] ? row.Cells.Length : 0;
        string[] titles = titleRows == 0 ? [] : rows[titleRows - 1].Cells;
        Titles = titles.Length == first || (titles.Length > first && !Dialect.IsBlanks) ? titles : [];
        Width = Math.Max(Math.Max(first, Titles.Length), Enumerable.Range(0, MostFields).LastOrDefault(HoldsText) + 1);
    }

    public Dialect Dialect { get; }

    public HeadRow? Heading { get; }

    public string[] Titles { get; }

    /// <summary>Null if there are none.</summary>
    public HeadRow? FirstRow => _body.FirstOrDefault()?.Row;

    public long? FirstLine => FirstRow?.Line;

    /// <summary>A row with more fields has a name with separators in it, or is wrong.</summary>
    public int Width { get; }

    /// <summary>The column that names vertices: by its title, or else the first that does.</summary>
    public int IdColumn => Enumerable.Range(0, Width)
        .Where(column => 2 * _body.Count(row => row.Names.ElementAtOrDefault(column)) > _body.Length)
        .OrderBy(column => Titles.ElementAtOrDefault(column) switch
        {
            "" when Width > 2 => 2,
            [_, ..] title when ColumnTitles.Stem(title) is "" or "vertex" && !CellKinds.IsWhole(title) => 0,
            _ => 1,
        })
        .FirstOrDefault(column => column == 0 || _finder.HasNames || Titles.Length > 0);

    public int[] ValueColumns(int? id)
    {
        bool IsIndex(int column) => id > column && Titles.ElementAtOrDefault(column) == "";
        bool IsUsed(int column) => _body.Any(row => row.Cells.ElementAtOrDefault(column) is [_, ..]);
        int[] others = [.. Enumerable.Range(0, Width).Where(column => column != id && !IsIndex(column))];
        int[] numeric = Array.FindAll(others, column => IsUsed(column) && !HoldsText(column));
        return numeric.Length > 0 ? numeric : [others.FirstOrDefault(1)];
    }

    /// <summary>The fields up to the last that is more than padding.</summary>
    public static int CountFilled(Buffer<Field> fields)
    {
        int count = (int)fields.Length;
        while (count > 0 && !fields[count - 1].Bytes.ContainsAnyExcept(" \t\r"u8))
            count--;
        return count;
    }

    private static bool IsValue(string cell) => CellKinds.RealOf(cell) != null || bool.TryParse(cell, out _);

    private bool HoldsText(int column)
    {
        static bool IsText(string cell) => CellKinds.Of(cell) is CellKind.Text or CellKind.Date && !IsValue(cell);
        string[] cells = [.. _body.Select(row => row.Cells.ElementAtOrDefault(column) ?? "").Where(cell => cell != "")];
        return 2 * cells.Count(IsText) > cells.Length;
    }

    /// <summary>A name may hold separators and numbers, so it takes as many fields as make a known one.</summary>
    private Probe ProbeOf(HeadRow row, Buffer<Field> fields)
    {
        int count = CountFilled(fields);
        int spread = _finder.HasNames ? count - 2 : 0;
        while (spread > 0 && _finder.Find(fields[0].Through(fields[spread])) == null)
            spread--;
        spread = Math.Max(0, spread);
        string[] cells = [.. row.Cells[spread..count].Select(cell => cell.Trim(' ', '\t', '\r'))];
        bool Names(int column) => (spread > 0 && column == 0) || (_finder.HasNames
            ? count > 1 && _finder.Find(fields[spread + column], mayBeMarked: true) != null
            : IsValue(cells[column]));
        return new Probe(row, cells, [.. Enumerable.Range(0, cells.Length).Select(Names)]);
    }

    private (double, double, double, double) ScoreOf(Probe[] rows)
    {
        double Share(Func<Probe, bool> test) => (double)rows.Count(test) / Math.Max(1, rows.Length);
        // Any number may be an id, so among numbers only the first column is evidence.
        bool NamesVertex(Probe row) => _finder.HasNames ? row.Names.Contains(true) : row.Names is [true, ..];
        return (
            Share(row => NamesVertex(row) && row.HasId && row.HasValue),
            Share(row => row.Names is [true, _, ..]),
            Share(row => row.HasId && row.HasValue),
            Share(row => row.Cells is [var only] && IsValue(only)));
    }

    /// <summary>A title ends in a row without values. One that names a vertex is no part of it.</summary>
    private int CountTitleRows(Probe[] rows)
    {
        // pandas has such a heading for an index and a column without names.
        static bool IsUnnamed(Probe row) => row is { Cells: ["", "0", ..], Names: [false, ..] };
        bool IsHeading(Probe row) => IsUnnamed(row) || (row.Row.Kind == RowKind.Fields && !row.HasValue);
        bool IsVertex(Probe row) => row.Names.Contains(true) && !IsUnnamed(row)
            && (row.HasValue || !_finder.HasNames || !ColumnTitles.IsUsual(row.Cells[0]) || row.Cells[^1].Length < 2);

        // Scotch puts the number of rows first.
        if (rows is [{ Cells: [var count] }, _, ..] && CellKinds.IsWhole(count) && rows[1..].All(row => row.HasId))
            return 1;
        var above = rows.Take(Math.Min(MostTitleRows, rows.Length - 1)).TakeWhile(row => !IsVertex(row)).ToList();
        return above.FindLastIndex(IsHeading) + 1;
    }

    /// <param name="Cells">A name with separators in it is one cell.</param>
    /// <param name="Names">For each cell, whether it may be a vertex.</param>
    private sealed record Probe(HeadRow Row, string[] Cells, bool[] Names)
    {
        public bool HasId => Cells.Length > 1;

        /// <summary>Besides the id, which comes first unless another cell names a vertex.</summary>
        public bool HasValue => Cells.Skip(HasId && !Names.Skip(1).Contains(true) ? 1 : 0).Any(IsValue);
    }
}

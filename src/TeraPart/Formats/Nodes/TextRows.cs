using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A table of vertices in text, read before any of its ids is known. The file must be decoded.</summary>
internal sealed class TextRows : IFieldRows
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly Dialect _dialect;
    private readonly HeadRow _first;
    private readonly HeadRow[] _body;

    /// <param name="mustHaveHeading">Its columns are asked for by their titles.</param>
    public TextRows(RunContext run, InputFile file, bool mustHaveHeading)
    {
        (_run, _file) = (run, file);
        var head = new TableHead(run, file);
        HeadRow[] RowsBy(Dialect dialect) => Array.FindAll(head.Rows(dialect), row => row.Width > 0 && row.Text != "");

        // A name may hold blanks, so they separate only where numbers follow.
        bool Splits(Dialect dialect) => RowsBy(dialect) is var rows
            && rows.CountBy(row => row.Width).Any(width => width.Key > 1 && 2 * width.Value > rows.Length)
            && (!dialect.IsBlanks || IsValue(rows[^1].Cells[^1]));
        byte[] delimiters = [.. Dialect.Delimiters.ToArray().OrderBy(each => each == Dialect.Blanks)];
        _dialect = delimiters.Select(each => new Dialect(each)).FirstOrDefault(Splits, new Dialect(Dialect.Tab));

        var all = RowsBy(_dialect);
        bool hasHeading = all.Length > 0 && (mustHaveHeading || IsHeading(all));
        (Titles, _body) = hasHeading ? (all[0].Cells, all[1..]) : ([], all);
        if (_body.Length == 0)
            throw file.Error("the file lists no vertex");
        (_first, Width) = (all[0], all[0].Width);
    }

    public string[] Titles { get; }

    public int Width { get; }

    public bool HoldsValues(int column) =>
        2 * _body.Count(row => IsValue(row.Cells.ElementAtOrDefault(column) ?? "")) > _body.Length;

    public int[] Find(string flag, IReadOnlyList<string> names) =>
        new TableSample(_file, Titles, [.. _body.Select(row => row.Cells)]) { UsualRemedy = $"give {flag} others" }
            .Find(flag, names);

    public void ForEach(int[] columns, FieldsBody body, Action<int> endBatch)
    {
        bool startsWithNames = !HoldsValues(0);
        using var blocks = new LineBlocks(_run, _file, _first.Start, _first.Line) { Dialect = _dialect };
        blocks.ForEach((worker, block) =>
        {
            var room = Buffer<Field>.Over(stackalloc Field[VertexLayout.MostFields]);
            Span<Field> fields = stackalloc Field[columns.Length];
            for (var rows = new RowScanner(block, _dialect, room); rows.MoveNext();)
            {
                if (startsWithNames)
                    rows.RequireNoNameInComment(_file);
                if (!rows.HasFields(_file) || rows.Count == 0 || rows.Line < _body[0].Line)
                    continue;
                if (rows.Count > Width)
                {
                    throw _file.ErrorAtLine(rows.Line,
                        $"found {rows.Count} fields, but the first row has {Width}; quote names that hold a separator");
                }
                for (int place = 0; place < columns.Length; place++)
                    fields[place] = columns[place] < rows.Stored.Length ? room[columns[place]] : default;
                body(worker, fields, rows.Line);
            }
            endBatch(worker);
        });
    }

    private static bool IsValue(string cell) => CellKinds.RealOf(cell) != null || bool.TryParse(cell, out _);

    /// <summary>It has a word above numbers, or a title that tables of vertices usually have.</summary>
    private static bool IsHeading(HeadRow[] rows) => rows[0].Cells.Index().Any(cell =>
        !IsValue(cell.Item)
        && (ColumnTitles.IsUsual(cell.Item) || ColumnTitles.MeansVertex(cell.Item) && !cell.Item.Any(char.IsDigit)
            || (rows.Length > 1 && cell.Item != "" && rows[1..].All(IsValueAt(cell.Index)))));

    private static Func<HeadRow, bool> IsValueAt(int column) =>
        row => IsValue(row.Cells.ElementAtOrDefault(column) ?? "");
}

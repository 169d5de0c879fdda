using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// One worker's rows of some columns of an <see cref="ITypedTable"/>. Their bytes last until the next.
/// </summary>
internal sealed class CellBatch(MemoryLedger memory, int width) : IDisposable
{
    private readonly NativeList<ParquetCell>[] _cells =
        [.. Enumerable.Range(0, width).Select(_ => new NativeList<ParquetCell>(memory))];

    /// <summary>Where each row stood before some were dropped. Empty while none is.</summary>
    private readonly NativeList<int> _keptRows = new(memory);
    private string _part = "";
    private long _rowInPart, _rowInTable;

    /// <summary>With the types that they have in this part of the table.</summary>
    public ParquetColumn[] Columns { get; } = new ParquetColumn[width];

    public int Count => (int)_cells[0].Count;

    public Span<ParquetCell> this[int column] => _cells[column].AsSpan();

    public static int MostRows(RunContext run) => run.Thresholds.ReadBytes / 16;

    /// <summary>About what a worker takes besides pages, to make edges of its batches.</summary>
    public static long BytesPerWorker(RunContext run) => 256 * MostRows(run);

    /// <summary>The table then fills in the columns and their cells. Rows count from 0.</summary>
    public void Begin(string part, long rowInPart, long rowInTable, int count)
    {
        (_part, _rowInPart, _rowInTable) = (part, rowInPart, rowInTable);
        _keptRows.Clear();
        foreach (var cells in _cells)
            cells.Resize(count);
    }

    /// <summary>Once for a batch. Returns how many it has dropped.</summary>
    public int DropRows(Func<int, bool> isDropped)
    {
        int count = Count;
        for (int row = 0; row < count; row++)
        {
            if (isDropped(row))
                continue;
            foreach (var cells in _cells)
                cells[_keptRows.Count] = cells[row];
            _keptRows.Add(row);
        }
        foreach (var cells in _cells)
            cells.Resize(_keptRows.Count);
        return count - Count;
    }

    public long RowInTable(int row) => _rowInTable + PlaceOf(row);

    public InvalidInputException ErrorAt(int row, string cause) =>
        new($"{_part}, row {_rowInPart + PlaceOf(row) + 1}: {cause}");

    private int PlaceOf(int row) => _keptRows.Count == 0 ? row : _keptRows[row];

    public void Dispose()
    {
        Array.ForEach(_cells, cells => cells.Dispose());
        _keptRows.Dispose();
    }
}

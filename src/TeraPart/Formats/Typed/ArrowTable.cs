using System.Runtime.InteropServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// A caller's record batches, in Arrow's C data interface. They are read where they lie, and stay its own.
/// </summary>
internal sealed unsafe class ArrowTable : ITypedTable
{
    private readonly RunContext _run;
    private readonly string _name;
    private readonly ArrowArray* _batches;
    private readonly ArrowField[] _columns;

    /// <summary>The rows before each batch, and last those of all.</summary>
    private readonly long[] _starts;

    public ArrowTable(RunContext run, string name, ArrowSchema* schema, ArrowArray* batches, long batchCount)
    {
        (_run, _name) = (run, name);
        _batches = batches;
        bool isOfRecords = schema != null && Marshal.PtrToStringUTF8((nint)schema->Format) == "+s";
        if (!isOfRecords || batchCount < 0 || (batchCount > 0 && batches == null))
            throw new InvalidInputException($"{name}: a table is a schema of the format +s, and its record batches");
        _columns = new ArrowField[schema->ChildCount];
        Columns = new ParquetColumn[_columns.Length];
        for (int place = 0; place < _columns.Length; place++)
        {
            _columns[place] = new ArrowField(schema->Children[place]);
            Columns[place] =
                new(Marshal.PtrToStringUTF8((nint)schema->Children[place]->Name) ?? "", _columns[place].Type);
        }
        _starts = new long[batchCount + 1];
        for (long batch = 0; batch < batchCount; batch++)
        {
            if (batches[batch].ChildCount != _columns.Length || batches[batch].Length < 0)
                throw new InvalidInputException($"{name}: batch {batch} does not have the columns of the schema");
            _starts[batch + 1] = _starts[batch] + batches[batch].Length;
        }
        if (_starts[^1] == 0)
            throw new InvalidInputException($"{name}: the table has no rows");
    }

    public ParquetColumn[] Columns { get; }

    public string[][] Sample(bool columnsAreGiven)
    {
        var rows = new string[Math.Min(_starts[^1], ParquetSample.RowsFor(Columns.Length))][];
        using var scratch = new NativeList<byte>(_run.Memory);
        Span<ParquetCell> cell = stackalloc ParquetCell[1];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = new string[Columns.Length];
            foreach (var (place, column) in Columns.Index())
            {
                Read(place, BatchOf(row), row, cell, scratch);
                bool isShown = !cell[0].IsNull && column.Type.IsSampled;
                rows[row][place] = isShown ? new ParquetValues(column.Type).Show(cell[0]) : "";
            }
        }
        return rows;
    }

    public void ForBatches(int[] places, Action<int, CellBatch> visit)
    {
        using var readers = _run.PerWorker(() => new Reader(_run.Memory, places.Length));
        _run.Team.For(_starts[^1], CellBatch.MostRows(_run), (worker, begin, end) =>
        {
            var (cells, scratches) = (readers[worker].Cells, readers[worker].Scratches);
            for (int count; begin < end; begin += count)
            {
                int batch = BatchOf(begin);
                count = (int)(Math.Min(end, _starts[batch + 1]) - begin);
                cells.Begin(_name, begin, begin, count);
                foreach (var (column, place) in places.Index())
                {
                    Read(place, batch, begin, cells[column], scratches[column]);
                    cells.Columns[column] = Columns[place];
                }
                visit(worker, cells);
            }
        });
    }

    /// <summary>The last that starts at or before the row, since empty ones share their start.</summary>
    private int BatchOf(long row) => Ascending.CountBelow<long>(_starts.AsSpan(1), row + 1);

    private void Read(int place, int batch, long row, Span<ParquetCell> cells, NativeList<byte> scratch) =>
        _columns[place].Read(
            _batches[batch].Children[place], _batches[batch].Offset + row - _starts[batch], cells, scratch);

    public void Dispose()
    {
    }

    private sealed class Reader(MemoryLedger memory, int width) : IDisposable
    {
        public CellBatch Cells { get; } = new(memory, width);

        public NativeList<byte>[] Scratches { get; } =
            [.. Enumerable.Range(0, width).Select(_ => new NativeList<byte>(memory))];

        public void Dispose()
        {
            Cells.Dispose();
            Array.ForEach(Scratches, scratch => scratch.Dispose());
        }
    }
}

using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Where each row of a compressed sparse matrix starts. It tells the rows of any stretch of entries.</summary>
internal sealed class RowOffsets : IDisposable
{
    /// <summary>Only the first offset of each block of rows is held in memory.</summary>
    private const int RowsPerBlock = 512;

    private readonly NumberColumn _offsets;
    private readonly NativeArray<long> _blockStarts;
    private readonly PerWorker<ByteWindow> _windows;
    private readonly Func<Int128, string> _explain;
    private readonly long _rows, _mostEntries;

    /// <summary>Checks all offsets, of which there is one more than there are rows.</summary>
    public RowOffsets(RunContext run, NumberColumn offsets, long mostEntries)
    {
        (_offsets, _rows, _mostEntries) = (offsets, offsets.Count - 1, mostEntries);
        _explain = offset => $"a row cannot start at {offset}, since there are {mostEntries} entries";
        _windows = run.PerWorker(() => new ByteWindow(run.Memory));
        _blockStarts = run.Memory.Allocate<long>(_rows / RowsPerBlock + 1);
        long total = 0;
        run.Team.For(_blockStarts.Length, ParallelArrays.LightGrain / RowsPerBlock, (worker, begin, end) =>
        {
            var room = Buffer<long>.Over(stackalloc long[RowsPerBlock + 1]);
            for (long block = begin; block < end; block++)
            {
                var starts = ReadBlock(worker, block, room);
                _blockStarts[block] = starts[0];
                if (block == _blockStarts.Length - 1)
                    total = starts[starts.Length - 1];
            }
        });
        if (_blockStarts[0] != 0)
            throw offsets.ErrorAt(0, $"the first row must start at 0, but starts at {_blockStarts[0]}");
        Entries = total;
    }

    /// <summary>Those of all rows. A matrix may have room for more.</summary>
    public long Entries { get; }

    /// <summary>Fills the buffer with the row of each entry from that one on.</summary>
    public void ReadRows(int worker, long first, Buffer<uint> rows)
    {
        var room = Buffer<long>.Over(stackalloc long[RowsPerBlock + 1]);
        long filled = 0;
        while (filled < rows.Length)
        {
            long block = Ascending.CountBelow<long>(_blockStarts.All.Span, first + filled + 1) - 1;
            var starts = ReadBlock(worker, block, room);
            long before = filled;
            for (long row = 0; row < starts.Length - 1 && filled < rows.Length; row++)
            {
                long end = Math.Clamp(starts[row + 1] - first, filled, rows.Length);
                rows.Slice(filled, end - filled).Fill((uint)(block * RowsPerBlock + row));
                filled = end;
            }
            if (filled == before)
                throw _offsets.ErrorAt(block * RowsPerBlock, "the array has changed while it was read");
        }
    }

    /// <summary>The starts of a block's rows, and the end of its last.</summary>
    private Buffer<long> ReadBlock(int worker, long block, Buffer<long> room)
    {
        long firstRow = block * RowsPerBlock;
        var starts = room.Part(0, Math.Min(RowsPerBlock, _rows - firstRow) + 1);
        _offsets.ReadIndices(_windows[worker], firstRow, starts, _mostEntries + 1, _explain);
        for (long i = 1; i < starts.Length; i++)
        {
            if (starts[i] < starts[i - 1])
                throw _offsets.ErrorAt(firstRow + i, $"offsets must ascend, but {starts[i]} follows {starts[i - 1]}");
        }
        return starts;
    }

    public void Dispose()
    {
        _blockStarts.Dispose();
        _windows.Dispose();
    }
}

using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One worker's way from pieces of a Parquet table to batches of their cells.</summary>
internal sealed class PieceReader : IDisposable
{
    private readonly RunContext _run;
    private readonly ParquetColumn[] _columns;
    private readonly PageUnpacker _unpacker;
    private readonly ChunkReader[] _readers;
    private readonly FolderKeyCells[] _keys;
    private readonly CellBatch _batch;

    public PieceReader(RunContext run, ParquetColumn[] columns)
    {
        (_run, _columns) = (run, columns);
        _unpacker = new PageUnpacker(run.Memory);
        _readers = Array.ConvertAll(columns, _ => new ChunkReader(run.Memory, _unpacker));
        _keys = Array.ConvertAll(columns, _ => new FolderKeyCells(run.Memory));
        _batch = new CellBatch(run.Memory, columns.Length);
    }

    public void Read(ParquetPiece piece, Action<CellBatch> visit) => piece.Part.Use(file =>
    {
        IParquetCells Enter(ChunkEntrance? entrance, int column) => entrance == null
            ? _keys[column].Enter(piece.Part, _columns[column])
            : _readers[column].Enter(file, entrance);
        IParquetCells[] sources = [.. piece.Entrances.Select(Enter)];

        for (long done = 0; done < piece.Rows;)
        {
            _run.Team.ThrowIfCancelled();
            long wanted = Math.Min(CellBatch.MostRows(_run), piece.Rows - done);
            int count = (int)Math.Min(wanted, sources.Min(source => source.Ready()));
            _batch.Begin(piece.Part.Name, piece.RowInPart + done, piece.RowInTable + done, count);
            for (int column = 0; column < sources.Length; column++)
            {
                sources[column].Read(_batch[column]);
                _batch.Columns[column] = piece.Entrances[column]?.Chunk.Column ?? _columns[column];
            }
            visit(_batch);
            done += count;
        }
    });

    public void Dispose()
    {
        IDisposable[] owned = [_unpacker, .. _readers, .. _keys, _batch];
        Array.ForEach(owned, item => item.Dispose());
    }
}

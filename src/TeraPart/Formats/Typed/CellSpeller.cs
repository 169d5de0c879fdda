using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>One worker's way to have a column of a batch as text, so that it is treated as a text file's is.</summary>
internal sealed class CellSpeller(MemoryLedger memory) : IDisposable
{
    /// <summary>Two such names still fit on a line of a text file.</summary>
    public const int LongestName = Fields.LongestLine / 8;

    private readonly NativeList<Mention> _spelled = new(memory);
    private readonly NativeList<byte> _text = new(memory);

    /// <summary>
    /// The text lasts as long as the batch, and until the next call. It is empty for a null, and for a number that may
    /// stand for several.
    /// </summary>
    public Span<Mention> Spell(CellBatch batch, int column, bool isRaw)
    {
        var type = batch.Columns[column].Type;
        var cells = batch[column];
        bool isText = type.Kind == ParquetKind.Text;
        isRaw &= type.MayBeRaw;
        long RoomFor(ParquetCell cell) =>
            cell.IsNull ? 0 : isRaw ? 2 * cell.Bytes.Length : isText ? 0 : ParquetValues.LongestSpelling;
        long bytes = 0;
        foreach (var cell in cells)
            bytes += RoomFor(cell);

        var values = new ParquetValues(type);
        var spelled = _spelled.Resize(cells.Length).Span;
        var room = _text.Resize(bytes);
        for (int row = 0; row < cells.Length; row++)
        {
            var cell = cells[row];
            var own = room.Part(0, RoomFor(cell));
            room = room.From(own.Length);
            var name = cell.IsNull ? default : isText && !isRaw ? cell.Bytes : values.Spell(cell, own);
            if (name.Length > LongestName)
            {
                throw batch.ErrorAt(row,
                    $"a name in {batch.Columns[column]} takes more than {Words.Size(LongestName)}, which is the limit");
            }
            spelled[row].Name = Field.Over(name);
        }
        return spelled;
    }

    /// <summary>Those of the latest call.</summary>
    public Field this[int row] => _spelled[row].Name;

    public void Dispose()
    {
        _spelled.Dispose();
        _text.Dispose();
    }
}

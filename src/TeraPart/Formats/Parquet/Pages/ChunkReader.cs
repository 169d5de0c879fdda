using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>The cells of a column from some row on.</summary>
internal interface IParquetCells
{
    /// <summary>How many cells the next read may take: at least one. There must be a row left.</summary>
    int Ready();

    /// <summary>The bytes of the cells last until the next call of either method.</summary>
    void Read(Span<ParquetCell> cells);
}

/// <summary>Reads a chunk page by page. One reader serves chunk after chunk, and keeps its memory.</summary>
internal sealed class ChunkReader(MemoryLedger memory, PageUnpacker unpacker) : IParquetCells, IDisposable
{
    /// <summary>The definition level of a value that is not null.</summary>
    private const ulong Present = 1;

    private readonly ParquetScratch _pageRoom = new(memory), _dictionaryRoom = new(memory), _indexRoom = new(memory);
    private readonly NativeList<byte> _decoded = new(memory);
    private readonly NativeList<ParquetCell> _levelCells = new(memory);
    private InputFile _file = null!;
    private ChunkEntrance _entrance = null!;
    private ParquetDictionary? _dictionary;
    private ParquetPage _page = null!;
    private ParquetBytes _valueBytes = null!;
    private RunDecoder? _levels;
    private ICellDecoder? _values;
    private long _position, _nextPosition;
    private int _left;

    private ParquetChunk Chunk => _entrance.Chunk;

    private ParquetType Type => Chunk.Column.Type;

    /// <summary>The chunk must have been surveyed.</summary>
    public ChunkReader Enter(InputFile file, ChunkEntrance entrance)
    {
        (_file, _entrance, _dictionary) = (file, entrance, null);
        (_nextPosition, _left) = (entrance.PagePosition, 0);
        Span<ParquetCell> skipped = stackalloc ParquetCell[256];
        for (int rows = entrance.RowsBefore; rows > 0; rows -= skipped.Length)
        {
            skipped = skipped[..Math.Min(skipped.Length, Math.Min(rows, Ready()))];
            Read(skipped);
        }
        return this;
    }

    public int Ready()
    {
        try
        {
            while (_left == 0)
                TurnPage();
            return _left;
        }
        catch (InvalidDataException error)
        {
            throw ParquetPage.Damaged(_file, Chunk, _position, error.Message);
        }
    }

    public void Read(Span<ParquetCell> cells)
    {
        try
        {
            _left -= cells.Length;
            if (_levels == null || _levels.TrySkipRepeats(Present, cells.Length))
                ReadValues(cells);
            else
                ReadAmongNulls(_levels, cells);
        }
        catch (InvalidDataException error)
        {
            throw ParquetPage.Damaged(_file, Chunk, _position, error.Message);
        }
    }

    public void Dispose()
    {
        _pageRoom.Dispose();
        _dictionaryRoom.Dispose();
        _indexRoom.Dispose();
        _decoded.Dispose();
        _levelCells.Dispose();
    }

    private void TurnPage()
    {
        _position = _nextPosition;
        _page = unpacker.HeaderAt(_file, Chunk, _position);
        _nextPosition = _page.End;
        if (!_page.HasRows || _page.Count == 0)
            return;
        _valueBytes = new ParquetBytes(unpacker.Unpack(_file, _page, Chunk.Codec, _pageRoom));
        _levels = TakeLevels(_valueBytes);
        (_values, _left) = (null, _page.Count);
    }

    /// <summary>Null for a column that cannot hold nulls.</summary>
    private RunDecoder? TakeLevels(ParquetBytes source)
    {
        source.Take(_page.LevelBytes.Repetition);
        var levels = source.Take(_page.LevelBytes.Definition);
        if (!Chunk.Column.MayBeNull)
            return null;
        if (_page.LevelEncoding != ParquetEncoding.Runs)
            throw NotRead(_page.LevelEncoding);
        if (_page.Kind == ParquetPageKind.Data)
            levels = source.TakeCounted();
        return new RunDecoder(new ParquetBytes(levels), bits: 1);
    }

    /// <summary>A page of nothing but nulls may have no bytes for a decoder to start on.</summary>
    private void ReadValues(Span<ParquetCell> cells)
    {
        if (!cells.IsEmpty)
            (_values ??= NewDecoder(_valueBytes)).Read(cells);
    }

    private void ReadAmongNulls(RunDecoder levelDecoder, Span<ParquetCell> cells)
    {
        var levels = _levelCells.Resize(cells.Length).Span;
        levelDecoder.Read(levels);
        int values = 0;
        foreach (var level in levels)
        {
            ParquetBytes.Require(level.Bits <= Present, "a level is too high");
            values += (int)level.Bits;
        }
        ReadValues(cells[..values]);
        for (int i = cells.Length - 1; i >= values; i--)
            cells[i] = levels[i].Bits == Present ? cells[--values] : ParquetCell.Null;
    }

    private ICellDecoder NewDecoder(ParquetBytes source) => (_page.Encoding, Type.Storage) switch
    {
        (ParquetEncoding.Plain, ParquetStorage.Boolean) => new FlagDecoder(source.Rest),
        (ParquetEncoding.Runs, ParquetStorage.Boolean) => new RunDecoder(new(source.TakeCounted()), bits: 1),
        (_, ParquetStorage.Boolean) => throw NotRead(_page.Encoding),
        (ParquetEncoding.Plain, _) => new PlainDecoder(source, Type),
        (ParquetEncoding.Dictionary or ParquetEncoding.PlainDictionary, _) =>
            (_dictionary ??= ReadDictionary()).Decode(source),
        (ParquetEncoding.Delta, ParquetStorage.Int32 or ParquetStorage.Int64) => new DeltaDecoder(source),
        (ParquetEncoding.DeltaLengths, ParquetStorage.Bytes) => new DeltaLengthDecoder(source),
        (ParquetEncoding.DeltaStrings, ParquetStorage.Bytes or ParquetStorage.FixedBytes) =>
            new DeltaStringDecoder(source, Type, _decoded),
        (ParquetEncoding.ByteStreamSplit, not ParquetStorage.Bytes) => new SplitDecoder(source.Rest, Type, _decoded),
        _ => throw NotRead(_page.Encoding),
    };

    private ParquetDictionary ReadDictionary()
    {
        long dataPosition = _position;
        _position = _entrance.DictionaryPosition ?? throw new InvalidDataException("the dictionary is missing");
        var page = unpacker.HeaderAt(_file, Chunk, _position);
        if (page.Encoding is not (ParquetEncoding.Plain or ParquetEncoding.PlainDictionary))
            throw NotRead(page.Encoding);
        var values = unpacker.Unpack(_file, page, Chunk.Codec, _dictionaryRoom);
        var dictionary = new ParquetDictionary(values, page.Count, Type, _indexRoom);
        _position = dataPosition;
        return dictionary;
    }

    private InvalidInputException NotRead(ParquetEncoding encoding)
    {
        string name = encoding switch
        {
            ParquetEncoding.BitPacked => "BIT_PACKED",
            ParquetEncoding.Alp => "ALP",
            _ => $"number {(int)encoding}",
        };
        return _file.ErrorAtByte(_position, $"{Chunk.Column} uses the encoding {name}, which is not read for {Type}; "
            + "write it again with plain or dictionary encoding");
    }
}

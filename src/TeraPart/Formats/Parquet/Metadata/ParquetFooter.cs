using System.Buffers.Binary;
using System.Text.Json;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>The pages of one column in one row group. None reaches beyond <paramref name="Limit"/>.</summary>
internal sealed record ParquetChunk(ParquetColumn Column, ParquetCodec Codec, long Start, long Limit, long Rows);

/// <summary>The end of a file, which tells its columns and where their row groups lie.</summary>
internal sealed class ParquetFooter : IDisposable
{
    public const long MostBytes = 256 << 20;
    public const int MostColumns = 16_384;
    public const long MostRows = 1L << 40;

    private const int MagicBytes = 4, TailBytes = sizeof(uint) + MagicBytes;

    /// <summary>The fields of the format's FileMetaData, RowGroup, ColumnChunk and ColumnMetaData.</summary>
    private const int SchemaField = 2, FileRowsField = 3, GroupsField = 4;
    private const int ChunksField = 1, GroupRowsField = 3;
    private const int PathField = 1, MetadataField = 3, CryptoField = 8;
    private const int StorageField = 1, CodecField = 4, ValuesField = 5, StoredBytesField = 7;
    private const int FirstPageField = 9, DictionaryField = 11;

    private readonly InputFile _file;
    private readonly NativeArray<byte> _bytes;
    private readonly ThriftStruct _root;
    private readonly long _start;
    private readonly int _chunksInGroup;

    public ParquetFooter(RunContext run, InputFile file)
    {
        _file = file;
        _start = FindStart(file);
        _bytes = run.Memory.Allocate<byte>(file.Length - TailBytes - _start);
        file.ReadExactly(_start, _bytes.All);
        try
        {
            _root = new ThriftStruct(new ParquetBytes(_bytes.All));
            ThriftStruct[] schema = [.. _root.Children(SchemaField).Take(1 + MostColumns + 1)];
            if (schema.Length > 1 + MostColumns)
                throw file.Error($"the table has more than {MostColumns} columns, which is the limit");
            (Columns, _chunksInGroup) = ParquetSchema.Read(schema);
            (Rows, long describedEnd) = MeasureGroups();
            RequireOneFile(run, unexplainedBytes: _start - describedEnd);
        }
        catch (InvalidDataException error)
        {
            throw Damaged(error);
        }
    }

    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    public static ReadOnlySpan<byte> EncryptedMagic => "PARE"u8;

    public ParquetColumn[] Columns { get; }

    public long Rows { get; }

    /// <summary>How many row groups have rows.</summary>
    public long Groups { get; private set; }

    /// <summary>Visits each row group that has rows, with a way to find a column's chunk, until told to stop.</summary>
    public void VisitGroups(Func<long, Func<int, ParquetChunk>, bool> visit)
    {
        try
        {
            foreach (var group in RowGroups())
            {
                long rows = group.Number(GroupRowsField);
                ThriftStruct[] chunks = [.. group.Children(ChunksField)];
                ParquetChunk Find(int column) => ChunkOf(Columns[column], chunks[Columns[column].Chunk], rows);
                if (rows > 0 && !visit(rows, Find))
                    return;
            }
        }
        catch (InvalidDataException error)
        {
            throw Damaged(error);
        }
    }

    /// <summary>
    /// The title of the index, if pandas wrote the file and gave it one. An index that counts in steps is no column,
    /// and stands only in the JSON that pandas adds.
    /// </summary>
    public string? FindIndexTitle()
    {
        var key = "\"index_columns\":"u8;
        int at = _bytes.All.Span.IndexOf(key);
        if (at < 0)
            return null;
        try
        {
            var json = new Utf8JsonReader(_bytes.All.Span[(at + key.Length)..]);
            using var levels = JsonDocument.ParseValue(ref json);
            var first = levels.RootElement.EnumerateArray().First();
            return (first.ValueKind == JsonValueKind.Object ? first.GetProperty("name") : first).GetString();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return null;
        }
    }

    public void Dispose() => _bytes.Dispose();

    private static long FindStart(InputFile file)
    {
        Span<byte> head = stackalloc byte[MagicBytes];
        Span<byte> tail = stackalloc byte[TailBytes];
        head = head[..file.Read(0, head)];
        if (head.SequenceEqual(EncryptedMagic))
            throw file.Error("the Parquet file is encrypted, which is not read; write it again without encryption");
        if (!head.SequenceEqual(Magic))
            throw file.Error("this is not a Parquet file, since it does not start with PAR1");

        long end = file.Length - TailBytes;
        if (end < MagicBytes || file.Read(end, tail) < TailBytes || !tail.EndsWith(Magic))
        {
            throw file.Error("the Parquet file does not end with PAR1, so it is cut short, damaged or still being "
                + "written; fetch or write it again");
        }
        long length = BinaryPrimitives.ReadUInt32LittleEndian(tail);
        if (length > end - MagicBytes)
            throw file.ErrorAtByte(end, "the footer is damaged: it is longer than the file; fetch or write it again");
        if (length > MostBytes)
            throw file.Error($"the footer takes more than {Words.Size(MostBytes)}, which is the limit");
        return end - length;
    }

    /// <summary>Some writers put 0 for a dictionary or a first page that is not there.</summary>
    private static long StartOf(ThriftStruct metadata)
    {
        long firstPage = metadata.Number(FirstPageField);
        long dictionary = metadata.OptionalNumber(DictionaryField) ?? 0;
        return dictionary > 0 && (dictionary < firstPage || firstPage == 0) ? dictionary : firstPage;
    }

    private IEnumerable<ThriftStruct> RowGroups() => _root.Children(GroupsField);

    private (long Rows, long End) MeasureGroups()
    {
        long rows = 0;
        long end = MagicBytes;
        foreach (var group in RowGroups())
        {
            long groupRows = group.Number(GroupRowsField);
            ParquetBytes.Require(groupRows >= 0, "a count of rows is negative");
            if (groupRows > MostRows - rows)
                throw _file.Error($"the footer counts more than {MostRows} rows, which is the limit");
            rows += groupRows;
            Groups += groupRows > 0 ? 1 : 0;
            end = Math.Max(end, EndOfChunks(group, hasRows: groupRows > 0));
        }

        // Some writers leave the total at 0.
        long declared = _root.Number(FileRowsField);
        ParquetBytes.Require(declared == rows || declared == 0, "the row groups do not add up to the rows");
        return (rows, end);
    }

    private long EndOfChunks(ThriftStruct group, bool hasRows)
    {
        // No checksum covers the footer, and another column's pages would pass theirs.
        var starts = new HashSet<long>();
        long end = 0;
        int count = 0;
        foreach (var chunk in group.Children(ChunksField))
        {
            count++;
            if (chunk.Has(PathField) && chunk.Text(PathField) != "")
                throw _file.Error("this file only describes rows that lie in other files; name the folder instead");
            if (!chunk.Has(MetadataField))
                continue;
            var metadata = chunk.Child(MetadataField);
            ParquetBytes.Require(starts.Add(StartOf(metadata)) || !hasRows, "two columns lie in one place");
            end = Math.Max(end, StartOf(metadata) + metadata.Number(StoredBytesField));
        }
        ParquetBytes.Require(count == _chunksInGroup, "a row group does not fit the schema");
        return end;
    }

    /// <summary>
    /// When files are joined end to end, the last footer points into the first file, whose pages may well fit it. The
    /// files before the last are bytes that it does not explain, so a seam lies no further from the start than that.
    /// </summary>
    private void RequireOneFile(RunContext run, long unexplainedBytes)
    {
        const int WindowBytes = 64 << 10;
        var seam = "PAR1PAR1"u8;
        long end = Math.Min(unexplainedBytes + MagicBytes, _start);
        using var scratch = new ParquetScratch(run.Memory);
        for (long position = 0; position + seam.Length <= end; position += WindowBytes)
        {
            var window = scratch.Take(Math.Min(WindowBytes + seam.Length, end - position));
            _file.ReadExactly(position, window);
            if (window.Span.IndexOf(seam) is >= 0 and var found)
            {
                throw _file.ErrorAtByte(position + found + MagicBytes, "another Parquet file starts here, but such "
                    + "files cannot be joined end to end; put them in a folder, and name that");
            }
        }
    }

    private ParquetChunk ChunkOf(ParquetColumn column, ThriftStruct chunk, long rows)
    {
        if (chunk.Has(CryptoField))
            throw _file.Error($"{column} is encrypted, which is not read; write it again without encryption");
        var metadata = chunk.Child(MetadataField);
        long start = StartOf(metadata);
        ParquetBytes.Require(metadata.Number(StorageField) == (long)column.Type.Storage, "a column has two types");
        ParquetBytes.Require(metadata.Number(ValuesField) == rows, "a column does not have a value for each row");
        ParquetBytes.Require(start >= MagicBytes && start < _start, "a column lies outside the file");

        var codec = (ParquetCodec)metadata.Count(CodecField);
        if (codec is ParquetCodec.Lzo or > ParquetCodec.Lz4Raw)
        {
            string name = codec == ParquetCodec.Lzo ? "LZO" : $"codec {(int)codec}";
            throw _file.Error(
                $"{column} is compressed with {name}, which is not read; write it again with snappy or zstd");
        }
        // Early writers understated a chunk's size, so only the footer bounds it.
        return new ParquetChunk(column, codec, start, Limit: _start, rows);
    }

    private InvalidInputException Damaged(InvalidDataException error) =>
        _file.ErrorAtByte(_start, $"the footer is damaged: {error.Message}; fetch or write the file again");
}

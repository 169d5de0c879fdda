namespace TeraPart.Formats;

/// <summary>A row from which a chunk can be read: so many rows into the page at that position.</summary>
internal sealed record ChunkEntrance(ParquetChunk Chunk, long? DictionaryPosition, long PagePosition, int RowsBefore);

/// <summary>The memory that reading a column takes.</summary>
internal readonly record struct ChunkNeeds(long Page, long Dictionary, long Index, long Unpacking)
{
    public long Total => Page + Dictionary + Index + Unpacking;

    public static ChunkNeeds Max(ChunkNeeds first, ChunkNeeds second) => new(
        Math.Max(first.Page, second.Page),
        Math.Max(first.Dictionary, second.Dictionary),
        Math.Max(first.Index, second.Index),
        Math.Max(first.Unpacking, second.Unpacking));
}

/// <summary>
/// What the page headers of a chunk tell before any page is read: that they add up, how much memory they need, and
/// where workers can start.
/// </summary>
internal sealed class ChunkSurvey
{
    private long? _dictionaryPosition;

    /// <summary>Covers the first <paramref name="rows"/>, with an entrance every <paramref name="stride"/>.</summary>
    public ChunkSurvey(InputFile file, ParquetChunk chunk, PageUnpacker unpacker, long rows, long stride)
    {
        long position = chunk.Start;
        try
        {
            for (long row = 0; row < rows;)
            {
                var page = unpacker.HeaderAt(file, chunk, position);
                if (Math.Max(page.Bytes, page.StoredBytes) > ParquetPage.MostBytes)
                {
                    throw file.ErrorAtByte(position, $"a page of {chunk.Column} takes more than "
                        + $"{Words.Size(ParquetPage.MostBytes)}, which is the limit; write smaller row groups");
                }
                if (page.Kind == ParquetPageKind.Dictionary)
                    AddDictionary(chunk, page, position);
                else if (page.HasRows)
                    row = AddRows(chunk, page, position, row, stride);
                position = page.End;
            }
        }
        catch (InvalidDataException error)
        {
            throw ParquetPage.Damaged(file, chunk, position, error.Message);
        }
    }

    public List<ChunkEntrance> Entrances { get; } = [];

    public ChunkNeeds Needs { get; private set; }

    /// <summary>The most values in a page or the dictionary, which a worker may have to decode to get going.</summary>
    public int MostValuesInPage { get; private set; }

    private void AddDictionary(ParquetChunk chunk, ParquetPage page, long position)
    {
        var type = chunk.Column.Type;
        ParquetBytes.Require(_dictionaryPosition == null && Entrances.Count == 0, "a dictionary is out of place");
        ParquetBytes.Require(ParquetDictionary.Fits(page, type), "the dictionary is too short for its values");
        _dictionaryPosition = position;
        long indexBytes = ParquetDictionary.IndexBytes(page.Count, type);
        Allow(chunk, page, new ChunkNeeds { Dictionary = page.Bytes, Index = indexBytes });
    }

    private long AddRows(ParquetChunk chunk, ParquetPage page, long position, long firstRow, long stride)
    {
        long end = firstRow + page.Count;
        ParquetBytes.Require(end <= chunk.Rows, "the pages hold more rows than the footer says");
        for (long row = Entrances.Count * stride; row < end; row += stride)
            Entrances.Add(new ChunkEntrance(chunk, _dictionaryPosition, position, (int)(row - firstRow)));
        Allow(chunk, page, new ChunkNeeds { Page = page.Bytes });
        return end;
    }

    private void Allow(ParquetChunk chunk, ParquetPage page, ChunkNeeds needs)
    {
        Needs = ChunkNeeds.Max(Needs, needs with { Unpacking = PageUnpacker.BytesFor(page, chunk.Codec) });
        MostValuesInPage = Math.Max(MostValuesInPage, page.Count);
    }
}

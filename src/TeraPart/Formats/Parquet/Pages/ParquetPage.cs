namespace TeraPart.Formats;

internal enum ParquetPageKind { Data, Index, Dictionary, DataV2 }

internal enum ParquetEncoding
{
    Plain = 0,
    PlainDictionary = 2,
    Runs = 3,
    BitPacked = 4,
    Delta = 5,
    DeltaLengths = 6,
    DeltaStrings = 7,
    Dictionary = 8,
    ByteStreamSplit = 9,
    Alp = 10,
}

/// <summary>The header of a page. Its stored bytes follow from <paramref name="Start"/> on.</summary>
internal sealed record ParquetPage(ParquetPageKind Kind, long Start, int StoredBytes, int Bytes)
{
    public const int MostBytes = 1 << 30;

    /// <summary>A header may hold the least and the greatest value, of any length.</summary>
    private const int UsualHeaderBytes = 512, MostHeaderBytes = 32 << 20;

    public long End => Start + StoredBytes;

    public uint? Checksum { get; init; }

    /// <summary>The rows of a data page, or the entries of a dictionary.</summary>
    public int Count { get; init; }

    public ParquetEncoding Encoding { get; init; }

    /// <summary>In the second version, levels come first and are not compressed.</summary>
    public (int Repetition, int Definition) LevelBytes { get; init; }

    public ParquetEncoding LevelEncoding { get; init; } = ParquetEncoding.Runs;

    public bool MayBeCompressed { get; init; } = true;

    public bool HasRows => Kind is ParquetPageKind.Data or ParquetPageKind.DataV2;

    public static ParquetPage Read(InputFile file, ParquetChunk chunk, long position, ParquetScratch scratch)
    {
        long available = Math.Min(chunk.Limit - position, MostHeaderBytes);
        for (long wanted = UsualHeaderBytes; ; wanted *= 16)
        {
            var window = scratch.Take(Math.Min(wanted, available));
            file.ReadExactly(position, window);
            var source = new ParquetBytes(window);
            try
            {
                var header = new ThriftStruct(source);
                var page = Of(header, start: position + window.Length - source.Rest.Length);
                ParquetBytes.Require(page.End <= chunk.Limit, "a page reaches into the footer");
                return page;
            }
            catch (InvalidDataException) when (source.HasRunOut && wanted < available)
            {
                // The header is longer than the window.
            }
        }
    }

    public static InvalidInputException Damaged(InputFile file, ParquetChunk chunk, long position, string cause) =>
        file.ErrorAtByte(position, $"{chunk.Column} is damaged: {cause}; fetch or write the file again");

    private static ParquetPage Of(ThriftStruct header, long start)
    {
        const int KindField = 1, BytesField = 2, StoredBytesField = 3, ChecksumField = 4;
        const int DataField = 5, DictionaryField = 7, DataV2Field = 8;
        var kind = (ParquetPageKind)header.Count(KindField);
        var page = new ParquetPage(kind, start, header.Count(StoredBytesField), header.Count(BytesField))
        {
            Checksum = (uint?)header.OptionalNumber(ChecksumField),
        };
        return kind switch
        {
            ParquetPageKind.Data => page.WithData(header.Child(DataField)),
            ParquetPageKind.Dictionary => page.WithValues(header.Child(DictionaryField)),
            ParquetPageKind.DataV2 => page.WithDataV2(header.Child(DataV2Field)),
            // No writer makes index pages. To skip one would be to read on into the next column.
            _ => throw new InvalidDataException("a page is of no known kind"),
        };
    }

    private ParquetPage WithValues(ThriftStruct header)
    {
        const int CountField = 1, EncodingField = 2;
        return this with { Count = header.Count(CountField), Encoding = (ParquetEncoding)header.Count(EncodingField) };
    }

    private ParquetPage WithData(ThriftStruct header)
    {
        const int LevelEncodingField = 3;
        return WithValues(header) with { LevelEncoding = (ParquetEncoding)header.Count(LevelEncodingField) };
    }

    private ParquetPage WithDataV2(ThriftStruct header)
    {
        const int CountField = 1, EncodingField = 4, DefinitionField = 5, RepetitionField = 6, IsCompressedField = 7;
        var (repetition, definition) = (header.Count(RepetitionField), header.Count(DefinitionField));
        bool levelsFit = (long)repetition + definition <= Math.Min(Bytes, StoredBytes);
        ParquetBytes.Require(levelsFit, "a page is too short for its levels");
        return this with
        {
            Count = header.Count(CountField),
            Encoding = (ParquetEncoding)header.Count(EncodingField),
            LevelBytes = (repetition, definition),
            MayBeCompressed = !header.IsFalse(IsCompressedField),
        };
    }
}

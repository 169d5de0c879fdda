namespace TeraPart.Formats;

/// <summary>How values are stored, by the format's numbers.</summary>
internal enum ParquetStorage { Boolean, Int32, Int64, Int96, Float, Double, Bytes, FixedBytes }

/// <summary>What values mean. Those from <see cref="Date"/> on are neither ids nor weights.</summary>
internal enum ParquetKind { Signed, Unsigned, Decimal, Real, Text, Uuid, Date, Timestamp, Flag, Nested, Other }

/// <param name="Width">The bytes of a value, or 0 if they vary.</param>
/// <param name="Scale">The decimal places of a decimal, or of a timestamp in seconds.</param>
internal readonly record struct ParquetType(ParquetKind Kind, ParquetStorage Storage, int Width = 0, int Scale = 0)
{
    /// <summary>A higher power of ten does not fit in 128 bits.</summary>
    public const int MostDigits = 38;

    /// <summary>Whether a cell holds the value itself, and not where its bytes lie.</summary>
    public bool FitsInCell =>
        Storage is ParquetStorage.Int32 or ParquetStorage.Int64 or ParquetStorage.Float or ParquetStorage.Double;

    /// <summary>Bytes of which the schema does not say that they are text.</summary>
    public bool MayBeRaw { get; init; }

    /// <summary>The bits of an integer that is narrower than its storage, or the digits of a decimal.</summary>
    public int Size { get; init; }

    /// <summary>Whether its values help to choose the columns of edges.</summary>
    public bool IsSampled => Kind < ParquetKind.Flag;

    public bool IsNumber => Kind < ParquetKind.Text;

    public bool IsNumberOrName => Kind < ParquetKind.Date;

    public override string ToString() => Kind switch
    {
        ParquetKind.Signed => $"{8 * Width}-bit integers",
        ParquetKind.Unsigned => $"unsigned {8 * Width}-bit integers",
        ParquetKind.Decimal => $"decimals with {Words.Count(Scale, "place")}",
        ParquetKind.Real => $"{8 * Width}-bit floats",
        ParquetKind.Text => "strings",
        ParquetKind.Uuid => "UUIDs",
        ParquetKind.Date => "dates",
        ParquetKind.Timestamp => "timestamps",
        ParquetKind.Flag => "truth values",
        ParquetKind.Nested => "lists, maps or structs",
        _ => "neither numbers nor strings",
    };
}

/// <summary>A column at the top of a table.</summary>
internal sealed record ParquetColumn(string Name, ParquetType Type)
{
    /// <summary>Its place among the chunks of a row group, where a nested column takes several.</summary>
    public int Chunk { get; init; }

    public bool MayBeNull { get; init; }

    /// <summary>Whether its values are in the names of key=value folders, and not in the files.</summary>
    public bool IsFolderKey { get; init; }

    public override string ToString() => $"column '{Field.Show(Name)}'";
}

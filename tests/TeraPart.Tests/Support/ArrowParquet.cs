using ParquetSharp;
using ParquetSharp.IO;

namespace TeraPart.Tests.Support;

/// <summary>A column for <see cref="ArrowParquet"/>.</summary>
internal sealed record ArrowColumn(string Name, Array Values)
{
    public static ArrowColumn Of<T>(string name, params IEnumerable<T> values) => new(name, values.ToArray());

    /// <summary>A string alone would pass for a list of letters.</summary>
    public static ArrowColumn Of(string name, string value) => new(name, new[] { value });
}

/// <summary>Has Apache Arrow's C++ library write Parquet files, through ParquetSharp.</summary>
internal sealed record ArrowParquet
{
    public int GroupRows { get; init; } = int.MaxValue;

    public Action<WriterPropertiesBuilder> Set { get; init; } = _ => { };

    public static byte[] Of(params ArrowColumn[] columns) => new ArrowParquet().Write(columns);

    /// <summary>Any codec, version of pages, size of pages and row groups, and encoding that fits the columns.</summary>
    public static ArrowParquet Any(Random random, params ArrowColumn[] columns) => new()
    {
        GroupRows = random.Pick(7, 300, int.MaxValue),
        Set = builder =>
        {
            builder.Compression(random.Pick(
                Compression.Uncompressed, Compression.Snappy, Compression.Snappy, Compression.Gzip,
                Compression.Brotli, Compression.Zstd, Compression.Lz4, Compression.Lz4Hadoop));
            builder.DataPageVersion(random.Pick(ParquetDataPageVersion.V1, ParquetDataPageVersion.V2));
            builder.Version(random.Pick(ParquetVersion.PARQUET_2_4, ParquetVersion.PARQUET_2_LATEST));
            builder.DataPagesize(random.Pick(50, 2000, 1 << 20)).WriteBatchSize(random.Pick(13, 1024));
            builder.DictionaryPagesizeLimit(random.Pick(200, 1 << 20));
            if (random.Next(3) == 0)
                builder.EnablePageChecksum().EnableWritePageIndex();
            foreach (var column in columns.Where(_ => random.Next(3) > 0))
                builder.DisableDictionary(column.Name).Encoding(column.Name, random.Pick(EncodingsOf(column)));
        },
    };

    public byte[] Write(params ArrowColumn[] columns)
    {
        using var builder = new WriterPropertiesBuilder();
        Set(builder);
        using var properties = builder.Build();
        using var bytes = new MemoryStream();
        using (var output = new ManagedOutputStream(bytes))
        using (var file = new ParquetFileWriter(output, Array.ConvertAll(columns, Describe), properties))
        {
            int rows = columns[0].Values.Length;
            for (long first = 0; first < rows; first += GroupRows)
            {
                using var group = file.AppendRowGroup();
                foreach (var column in columns)
                {
                    using var writer = group.NextColumn().LogicalWriter();
                    writer.Apply(new Batch(column.Values, (int)first, (int)Math.Min(GroupRows, rows - first)));
                }
            }
            file.Close();
        }
        return bytes.ToArray();
    }

    private static Column Describe(ArrowColumn column) => new(
        column.Values.GetType().GetElementType()!,
        column.Name,
        column.Values switch
        {
            decimal[] => LogicalType.Decimal(precision: 29, scale: 3),
            Guid[] => LogicalType.Uuid(),
            _ => null,
        });

    private static Encoding[] EncodingsOf(ArrowColumn column) => column.Values switch
    {
        string[] => [Encoding.Plain, Encoding.DeltaByteArray, Encoding.DeltaLengthByteArray],
        decimal[] or Guid[] => [Encoding.Plain, Encoding.DeltaByteArray, Encoding.ByteStreamSplit],
        float[] or double[] or double?[] => [Encoding.Plain, Encoding.ByteStreamSplit],
        bool[] or int[][] => [Encoding.Plain],
        _ => [Encoding.Plain, Encoding.DeltaBinaryPacked, Encoding.ByteStreamSplit],
    };

    private sealed class Batch(Array values, int first, int count) : ILogicalColumnWriterVisitor<bool>
    {
        public bool OnLogicalColumnWriter<T>(LogicalColumnWriter<T> writer)
        {
            writer.WriteBatch((T[])values, first, count);
            return true;
        }
    }
}

using System.Buffers.Binary;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A column without nulls. Its values are added as Parquet's plain encoding has them.</summary>
internal sealed record WrittenColumn(string Name, IdType Type, Action<NativeList<byte>, uint> AddValue);

/// <summary>
/// Writes a flat table in plain, uncompressed pages, which all workers fill. Parquet.Net 6.1 cannot do that job: its
/// writer builds types by reflection, which NativeAOT warns may fail, and it holds whole chunks on the managed heap.
/// The numbers of the fields are those of the format's parquet.thrift.
/// </summary>
internal static class ParquetWriter
{
    /// <summary>A page of the longest names stays far below the 2 GiB that its header can tell.</summary>
    private const int RowsPerPage = 4096;
    private const int RowsPerGroup = 1 << 20;

    private const int PlainEncoding = 0, RunEncoding = 3, DataPage = 0, Uncompressed = 0, Required = 0;

    /// <summary>Holds the 38 digits of any decimal.</summary>
    public const int DecimalBytes = 16;

    public static void Write(RunContext run, OutputFile output, long rows, params WrittenColumn[] columns)
    {
        long position = 0;
        void Append(ReadOnlySpan<byte> bytes)
        {
            output.Write(bytes);
            position += bytes.Length;
        }

        Append(ParquetFooter.Magic);
        List<Action<ThriftWriter>> groups = [];
        for (long first = 0; first < rows; first += RowsPerGroup)
        {
            var (begin, count) = (first, Math.Min(RowsPerGroup, rows - first));
            var (groupStart, chunks) = (position, new List<Action<ThriftWriter>>());
            foreach (var column in columns)
            {
                long start = position;
                OrderedWriter.Write(run, Append, count, RowsPerPage, (_, from, to, page) =>
                    FillPage(page, column, begin + from, begin + to));
                chunks.Add(Chunk(column, count, start, position - start));
            }
            long bytes = position - groupStart;
            groups.Add(group => group.Children(1, chunks).WideNumber(2, bytes).WideNumber(3, count));
        }

        Action<ThriftWriter> root = element => element.Text(4, "schema").Number(5, columns.Length);
        byte[] footer = ThriftWriter.Serialize(file => file.Number(1, 1)
            .Children(2, [root, .. columns.Select(Element)])
            .WideNumber(3, rows)
            .Children(4, groups)
            .Text(6, $"terapart version {Product.Version}"));
        Span<byte> length = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(length, footer.Length);
        Append([.. footer, .. length, .. ParquetFooter.Magic]);
    }

    private static void FillPage(NativeList<byte> page, WrittenColumn column, long begin, long end)
    {
        for (uint row = (uint)begin; row < end; row++)
            column.AddValue(page, row);
        int bytes = (int)page.Count;
        byte[] header = ThriftWriter.Serialize(fields => fields.Number(1, DataPage).Number(2, bytes).Number(3, bytes)
            .Child(5, data => data.Number(1, (int)(end - begin))
                .Number(2, PlainEncoding).Number(3, RunEncoding).Number(4, RunEncoding)));
        var whole = page.Resize(header.Length + bytes);
        whole.Part(0, bytes).CopyTo(whole.From(header.Length));
        header.CopyTo(whole.Span);
    }

    private static Action<ThriftWriter> Chunk(WrittenColumn column, long values, long start, long bytes) =>
        chunk => chunk.WideNumber(2, 0).Child(3, data => data.Number(1, (int)StorageOf(column.Type))
            .OneNumber(2, PlainEncoding)
            .OneText(3, column.Name)
            .Number(4, Uncompressed)
            .WideNumber(5, values)
            .WideNumber(6, bytes)
            .WideNumber(7, bytes)
            .WideNumber(9, start));

    private static ParquetStorage StorageOf(IdType type) => type switch
    {
        { Kind: IdKind.Signed or IdKind.Unsigned } => type.Size > 32 ? ParquetStorage.Int64 : ParquetStorage.Int32,
        { Kind: IdKind.Real } => type.Size > 32 ? ParquetStorage.Double : ParquetStorage.Float,
        { Kind: IdKind.Text } or { Kind: IdKind.Binary, Size: 0 } => ParquetStorage.Bytes,
        _ => ParquetStorage.FixedBytes,
    };

    /// <summary>Each meaning is given twice, as a converted type for old readers and as a logical type.</summary>
    private static Action<ThriftWriter> Element(WrittenColumn column) => element =>
    {
        const int Utf8 = 0, Decimal = 5, Uint8 = 11, Int8 = 15, UuidBytes = 16;
        var (kind, size) = column.Type;
        element.Number(1, (int)StorageOf(column.Type));
        if (StorageOf(column.Type) == ParquetStorage.FixedBytes)
            element.Number(2, kind switch { IdKind.Decimal => DecimalBytes, IdKind.Uuid => UuidBytes, _ => size });
        element.Number(3, Required).Text(4, column.Name);
        switch (kind)
        {
            case IdKind.Signed or IdKind.Unsigned:
                element.Number(6, (kind == IdKind.Signed ? Int8 : Uint8) + int.Log2(size / 8));
                element.Child(10, type => type.Child(10, whole => whole.Tiny(1, size).Flag(2, kind == IdKind.Signed)));
                break;
            case IdKind.Decimal:
                element.Number(6, Decimal).Number(7, 0).Number(8, size);
                element.Child(10, type => type.Child(5, digits => digits.Number(1, 0).Number(2, size)));
                break;
            case IdKind.Text:
                element.Number(6, Utf8).Child(10, type => type.Child(1));
                break;
            case IdKind.Uuid:
                element.Child(10, type => type.Child(14));
                break;
        }
    };
}

using Kind = TeraPart.Formats.ParquetKind;
using Storage = TeraPart.Formats.ParquetStorage;

namespace TeraPart.Formats;

/// <summary>Finds the columns in a schema, which lists a tree from the root down, and what each holds.</summary>
internal static class ParquetSchema
{
    /// <summary>The fields of the format's SchemaElement.</summary>
    private const int StorageField = 1, WidthField = 2, RepetitionField = 3, NameField = 4, ChildrenField = 5;
    private const int ConvertedTypeField = 6, ScaleField = 7, PrecisionField = 8, LogicalTypeField = 10;

    /// <summary>Converted types.</summary>
    private const int Uint8 = 11, Uint64 = 14, Int8 = 15, Int64 = 18;

    private const int Required = 0, Optional = 1;

    public static (ParquetColumn[] Columns, int Chunks) Read(ThriftStruct[] elements)
    {
        ParquetBytes.Require(elements.Length > 0, "the schema is empty");
        var columns = new List<ParquetColumn>();
        int chunks = 0;
        for (int next = 1; next < elements.Length;)
        {
            columns.Add(ColumnOf(elements[next]) with { Chunk = chunks });
            for (long open = 1; open > 0; open--)
            {
                ParquetBytes.Require(next < elements.Length, "the schema ends too early");
                var element = elements[next++];
                open += ChildrenOf(element);
                chunks += IsLeaf(element) ? 1 : 0;
            }
        }
        ParquetBytes.Require(columns.Count == ChildrenOf(elements[0]), "the schema miscounts its columns");
        return ([.. columns], chunks);
    }

    private static int ChildrenOf(ThriftStruct element) =>
        element.Has(ChildrenField) ? element.Count(ChildrenField) : 0;

    private static bool IsLeaf(ThriftStruct element) => ChildrenOf(element) == 0 && element.Has(StorageField);

    private static ParquetColumn ColumnOf(ThriftStruct element)
    {
        long repetition = element.OptionalNumber(RepetitionField) ?? Required;
        bool isFlat = IsLeaf(element) && repetition is Required or Optional;
        var type = isFlat ? TypeOf(element) : new ParquetType(Kind.Nested, default);
        return new ParquetColumn(element.Text(NameField), type) { MayBeNull = repetition == Optional };
    }

    private static ParquetType TypeOf(ThriftStruct element)
    {
        var storage = (Storage)element.Count(StorageField);
        int width = storage switch
        {
            Storage.Boolean or Storage.Bytes => 0,
            Storage.Int32 or Storage.Float => 4,
            Storage.Int64 or Storage.Double => 8,
            Storage.Int96 => 12,
            Storage.FixedBytes => element.Count(WidthField),
            _ => throw new InvalidDataException("a column has no known type"),
        };
        var (kind, scale) =
            element.Has(LogicalTypeField) ? OfLogicalType(element.Child(LogicalTypeField))
            : element.Has(ConvertedTypeField) ? OfConvertedType(element)
            : (OfStorage(storage), 0);
        bool isBare = !element.Has(LogicalTypeField) && !element.Has(ConvertedTypeField);
        var type = new ParquetType(kind, storage, width, scale)
        {
            MayBeRaw = isBare && kind == Kind.Text,
            Size = SizeOf(element, kind),
        };
        return IsKnown(type) ? type : type with { Kind = Kind.Other };
    }

    /// <summary>Writers give these in the older way too. The converted types of integers go by their widths.</summary>
    private static int SizeOf(ThriftStruct item, Kind kind) => (kind, item.OptionalNumber(ConvertedTypeField)) switch
    {
        (Kind.Decimal, _) => (int)Math.Clamp(item.OptionalNumber(PrecisionField) ?? 0, 0, ParquetType.MostDigits),
        (Kind.Signed or Kind.Unsigned, >= Uint8 and <= Int64 and { } converted) => 8 << (int)(converted - Uint8) % 4,
        _ => 0,
    };

    /// <summary>A union: the one field that is there names the type.</summary>
    private static (Kind Kind, int Scale) OfLogicalType(ThriftStruct type)
    {
        const int String = 1, Enum = 4, Decimal = 5, Date = 6, Timestamp = 8, Integer = 10, Json = 12, Uuid = 14;
        const int Float16 = 15;
        const int DecimalScale = 1, IntegerIsSigned = 2, TimestampUnit = 2, Millis = 1, Micros = 2;
        if (type.Has(Integer))
            return (type.Child(Integer).IsFalse(IntegerIsSigned) ? Kind.Unsigned : Kind.Signed, 0);
        if (type.Has(Decimal))
            return (Kind.Decimal, type.Child(Decimal).Count(DecimalScale));
        if (type.Has(Timestamp))
        {
            var unit = type.Child(Timestamp).Child(TimestampUnit);
            return (Kind.Timestamp, unit.Has(Millis) ? 3 : unit.Has(Micros) ? 6 : 9);
        }
        var kind =
            type.Has(String) || type.Has(Enum) || type.Has(Json) ? Kind.Text
            : type.Has(Date) ? Kind.Date
            : type.Has(Uuid) ? Kind.Uuid
            : type.Has(Float16) ? Kind.Real
            : Kind.Other;
        return (kind, 0);
    }

    /// <summary>The older way to say the same.</summary>
    private static (Kind Kind, int Scale) OfConvertedType(ThriftStruct element)
    {
        const int Utf8 = 0, Enum = 4, Decimal = 5, Date = 6, TimestampMillis = 9, TimestampMicros = 10;
        const int Json = 19;
        return element.Number(ConvertedTypeField) switch
        {
            Utf8 or Enum or Json => (Kind.Text, 0),
            Decimal => (Kind.Decimal, element.Has(ScaleField) ? element.Count(ScaleField) : 0),
            Date => (Kind.Date, 0),
            TimestampMillis => (Kind.Timestamp, 3),
            TimestampMicros => (Kind.Timestamp, 6),
            >= Uint8 and <= Uint64 => (Kind.Unsigned, 0),
            >= Int8 and <= Int64 => (Kind.Signed, 0),
            _ => (Kind.Other, 0),
        };
    }

    private static Kind OfStorage(Storage storage) => storage switch
    {
        Storage.Boolean => Kind.Flag,
        Storage.Int32 or Storage.Int64 => Kind.Signed,
        Storage.Int96 => Kind.Timestamp,
        Storage.Float or Storage.Double => Kind.Real,
        _ => Kind.Text,
    };

    /// <summary>Whether the format lets that meaning be stored in that way.</summary>
    private static bool IsKnown(ParquetType type)
    {
        bool isInteger = type.Storage is Storage.Int32 or Storage.Int64;
        bool isFixed = type is { Storage: Storage.FixedBytes, Width: > 0 };
        bool isBytes = isFixed || type.Storage == Storage.Bytes;
        return type.Kind switch
        {
            Kind.Signed or Kind.Unsigned => isInteger,
            Kind.Decimal => (isInteger || isBytes) && type.Scale <= ParquetType.MostDigits,
            Kind.Real => type.Storage is Storage.Float or Storage.Double || (isFixed && type.Width == 2),
            Kind.Text => isBytes,
            Kind.Uuid => isFixed && type.Width == 16,
            Kind.Date => type.Storage == Storage.Int32,
            Kind.Timestamp => type.Storage is Storage.Int64 or Storage.Int96,
            _ => true,
        };
    }
}

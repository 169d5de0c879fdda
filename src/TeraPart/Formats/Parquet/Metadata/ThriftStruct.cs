using System.Text;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// A struct in Thrift's compact protocol, in which Parquet describes itself. It notes where each field lies, and
/// decodes those that are asked for by their number. The bytes must outlive it.
/// </summary>
internal sealed class ThriftStruct
{
    /// <summary>No field that we read has a higher number.</summary>
    private const int LastField = 19;

    private const int MostDepth = 32;
    private const int LongestText = 1024;

    private readonly Buffer<byte> _bytes;
    private readonly (Wire Type, int Start)[] _fields = new (Wire, int)[LastField + 1];

    /// <summary>Leaves the source behind the struct.</summary>
    public ThriftStruct(ParquetBytes source)
    {
        _bytes = source.Rest;
        for (long number = 0; NextField(source, ref number) is var type and not Wire.Stop;)
        {
            if (number is >= 0 and <= LastField)
                _fields[number] = (type, (int)(_bytes.Length - source.Rest.Length));
            Skip(source, type, depth: 0);
        }
    }

    private enum Wire : byte { Stop, True, False, I8, I16, I32, I64, Double, Binary, List, Set, Map, Struct, Uuid }

    public bool Has(int field) => _fields[field].Type != Wire.Stop;

    public bool IsFalse(int field) => _fields[field].Type == Wire.False;

    public long Number(int field) => At(field, Wire.I16, Wire.I64).Signed();

    public long? OptionalNumber(int field) => Has(field) ? Number(field) : null;

    /// <summary>A number of 32 bits that cannot be negative.</summary>
    public int Count(int field) => Number(field) is >= 0 and <= int.MaxValue and var count
        ? (int)count
        : throw new InvalidDataException("a count is out of range");

    /// <summary>Only the start of a very long one.</summary>
    public string Text(int field)
    {
        var source = At(field, Wire.Binary, Wire.Binary);
        var text = source.Take(source.Count());
        return Encoding.UTF8.GetString(text.Slice(0, Math.Min(text.Length, LongestText)));
    }

    public ThriftStruct Child(int field) => new(At(field, Wire.Struct, Wire.Struct));

    public IEnumerable<ThriftStruct> Children(int field)
    {
        var source = At(field, Wire.List, Wire.List);
        var (type, count) = ListHeader(source);
        ParquetBytes.Require(count == 0 || type == Wire.Struct, "a list has the wrong type");
        for (int i = 0; i < count; i++)
            yield return new ThriftStruct(source);
    }

    private ParquetBytes At(int field, Wire firstType, Wire lastType)
    {
        var (type, start) = _fields[field];
        ParquetBytes.Require(type >= firstType && type <= lastType, "a field is missing or has the wrong type");
        return new ParquetBytes(_bytes.From(start));
    }

    /// <summary>The upper half of the first byte is the step from the last number, or 0 if a number follows.</summary>
    private static Wire NextField(ParquetBytes source, ref long number)
    {
        var (step, type) = Halves(source.Byte());
        if (type != Wire.Stop)
            number = step == 0 ? source.Signed() : number + step;
        return type;
    }

    private static (Wire Type, int Count) ListHeader(ParquetBytes source)
    {
        const int CountFollows = 15;
        var (count, type) = Halves(source.Byte());
        return (type, count == CountFollows ? source.Count() : count);
    }

    private static (int Upper, Wire Lower) Halves(byte both) => (both >> 4, (Wire)(both & 15));

    private static void Skip(ParquetBytes source, Wire type, int depth)
    {
        ParquetBytes.Require(depth < MostDepth, "fields are nested too deeply");
        switch (type)
        {
            case Wire.True or Wire.False:
                break;
            case Wire.I16 or Wire.I32 or Wire.I64:
                source.Unsigned();
                break;
            case Wire.I8 or Wire.Double or Wire.Uuid:
                source.Take(type switch { Wire.I8 => 1, Wire.Double => 8, _ => 16 });
                break;
            case Wire.Binary:
                source.Take(source.Count());
                break;
            case Wire.List or Wire.Set:
                var (elementType, count) = ListHeader(source);
                for (int i = 0; i < count; i++)
                    SkipElement(source, elementType, depth);
                break;
            case Wire.Map:
                SkipMap(source, depth);
                break;
            case Wire.Struct:
                for (long number = 0; NextField(source, ref number) is var fieldType and not Wire.Stop;)
                    Skip(source, fieldType, depth + 1);
                break;
            default:
                throw new InvalidDataException("a field has no known type");
        }
    }

    private static void SkipMap(ParquetBytes source, int depth)
    {
        int count = source.Count();
        var (keyType, valueType) = Halves(count == 0 ? default : source.Byte());
        for (int i = 0; i < count; i++)
        {
            SkipElement(source, (Wire)keyType, depth);
            SkipElement(source, valueType, depth);
        }
    }

    /// <summary>A truth value has no bytes as a field, but one as an element.</summary>
    private static void SkipElement(ParquetBytes source, Wire type, int depth) =>
        Skip(source, type is Wire.True or Wire.False ? Wire.I8 : type, depth + 1);
}

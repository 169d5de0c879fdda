using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A NumPy array file of numbers or truth values, with one or two axes.</summary>
internal sealed class NpyArray
{
    private const int MostHeaderBytes = 1 << 20;
    private const int ItemsPerPiece = 1 << 14;

    /// <summary>The kind of an item, and its bytes.</summary>
    private static readonly string[] ItemTypes =
        ["b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"];

    private readonly InputFile _file;
    private readonly long _dataStart;
    private readonly char _kind;
    private readonly int _itemBytes;
    private readonly bool _isBigEndian, _isByColumn;

    /// <summary>Looks at the header, and uses nothing up.</summary>
    public NpyArray(InputFile file)
    {
        _file = file;
        (string header, _dataStart) = ReadHeader(file);
        // A list in place of the type describes records.
        bool hasRecords = Entry(header, "descr", ':', '\'').Contains('[', StringComparison.Ordinal);
        string type = hasRecords ? "" : Entry(header, "descr", '\'', '\'');
        if (type is not ['<' or '>' or '|' or '=', _, _] || !ItemTypes.Contains(type[1..]))
        {
            throw file.Error("the array holds neither numbers nor truth values; "
                + "convert it, as with array.astype('int64')");
        }
        (_isBigEndian, _kind, _itemBytes) = (type[0] == '>', type[1], type[2] - '0');
        _isByColumn = Entry(header, "fortran_order", ':', ',').Trim(' ', '}') switch
        {
            "True" => true,
            "False" => false,
            _ => throw file.Error("the array's header is damaged"),
        };

        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        long[] shape = Array.ConvertAll(Entry(header, "shape", '(', ')').Split(',', Tidy), LengthOf);
        if (shape.Length is not (1 or 2) || shape.Min() < 0)
            throw file.Error("the array must have one or two axes");
        (Rows, Columns) = (shape[0], shape.Length == 2 ? shape[1] : 1);
    }

    /// <summary>Gets an element that is a whole number.</summary>
    public delegate void ElementBody(long row, long column, Int128 value);

    public long Rows { get; }

    /// <summary>1 if there is only one axis.</summary>
    public long Columns { get; }

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool IsAt(InputFile file) => file.Peek(Magic.Length).Span.StartsWith(Magic);

    /// <summary>Visits all elements side by side. One that is not whole is refused.</summary>
    public void ForEach(RunContext run, ElementBody body)
    {
        _file.MakeSeekable();
        Int128 expected = _dataStart + (Int128)Rows * Columns * _itemBytes;
        if (expected != _file.Length)
        {
            string cause = expected > _file.Length ? "it is cut short" : "it may hold several arrays";
            throw _file.Error($"the array takes {expected} bytes, but the file has {_file.Length}; {cause}");
        }

        using var buffers = run.PerWorker(() => new NativeList<byte>(run.Memory));
        run.Team.For(Rows * Columns, ItemsPerPiece, (worker, begin, end) =>
        {
            var bytes = buffers[worker].Resize((end - begin) * _itemBytes);
            _file.ReadExactly(_dataStart + begin * _itemBytes, bytes);
            for (long index = begin; index < end; index++)
            {
                var (outer, inner) = Math.DivRem(index, _isByColumn ? Rows : Columns);
                var (row, column) = _isByColumn ? (inner, outer) : (outer, inner);
                body(row, column, Decode(bytes.Slice((index - begin) * _itemBytes, _itemBytes), row));
            }
        });
    }

    public InvalidInputException ErrorAtRow(long row, string cause) =>
        new($"{_file.Name}, row {row} (counting from 0): {cause}");

    private static (string Text, long DataStart) ReadHeader(InputFile file)
    {
        // The magic, two bytes of version, and a length of two bytes in version 1 and of four in the others.
        const int LengthAt = 8, LongestPrefix = 12;
        var prefix = file.Peek(LongestPrefix).Span;
        if (prefix.Length < LongestPrefix)
            throw file.Error("the array's header is cut short");
        int version = prefix[Magic.Length];
        if (version is < 1 or > 3)
            throw file.Error($"version {version} of the .npy format is not read; save the array as version 1");

        int start = version == 1 ? LengthAt + sizeof(ushort) : LongestPrefix;
        long length = version == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(prefix[LengthAt..])
            : BinaryPrimitives.ReadUInt32LittleEndian(prefix[LengthAt..]);
        var head = file.Peek(start + (int)Math.Min(length, MostHeaderBytes)).Span;
        if (head.Length < start + length)
            throw file.Error("the array's header is cut short or damaged");
        return (Encoding.Latin1.GetString(head.Slice(start, (int)length)), start + length);
    }

    /// <summary>The header is a Python dictionary. This is what stands between two marks after a key.</summary>
    private static string Entry(string header, string key, char open, char close)
    {
        string afterKey = header.Split($"'{key}'", 2) is [_, var rest] ? rest : "";
        return afterKey.Split(open, 2) is [_, var inside] ? inside.Split(close, 2)[0] : "";
    }

    /// <summary>Python 2 ends a long number with L. Negative if this is no length.</summary>
    private static long LengthOf(string text) =>
        long.TryParse(text.TrimEnd('L'), CultureInfo.InvariantCulture, out long length) ? length : -1;

    private Int128 Decode(Span<byte> item, long row)
    {
        if (_isBigEndian)
            item.Reverse();
        Span<byte> wide = stackalloc byte[sizeof(ulong)];
        wide.Fill(_kind == 'i' && item[^1] >= 0x80 ? byte.MaxValue : (byte)0);
        item.CopyTo(wide);
        if (_kind == 'i')
            return BinaryPrimitives.ReadInt64LittleEndian(wide);
        if (_kind != 'f')
            return BinaryPrimitives.ReadUInt64LittleEndian(wide);

        double value = _itemBytes switch
        {
            2 => (double)BinaryPrimitives.ReadHalfLittleEndian(item),
            4 => BinaryPrimitives.ReadSingleLittleEndian(item),
            _ => BinaryPrimitives.ReadDoubleLittleEndian(item),
        };
        if (!double.IsInteger(value))
            throw ErrorAtRow(row, $"{value} is no whole number; multiply the array by a constant, and round it");
        return Int128.CreateSaturating(value);
    }
}

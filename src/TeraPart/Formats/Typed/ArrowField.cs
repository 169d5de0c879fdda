using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Memory;
using Kind = TeraPart.Formats.ParquetKind;
using Storage = TeraPart.Formats.ParquetStorage;

namespace TeraPart.Formats;

/// <summary>What a column of an Arrow table holds, and how its arrays give the cells that Parquet would have.</summary>
internal sealed unsafe class ArrowField
{
    private const int UuidBytes = 16;

    /// <summary>A view has its length, and then either that many bytes, or a prefix, a buffer and an offset.</summary>
    private const int ViewBytes = 16, LongestInlineView = 12;

    private readonly Layout _layout;

    /// <summary>Of a value, or of an offset.</summary>
    private readonly int _width;

    /// <summary>If there is a dictionary, this column holds the indices.</summary>
    private readonly ArrowField? _dictionary;

    public ArrowField(ArrowSchema* schema)
    {
        string format = Marshal.PtrToStringUTF8((nint)schema->Format) ?? "";
        (Type, _layout, _width) = Describe(format, IsUuid(schema->Metadata));
        if (schema->Dictionary == null)
            return;
        _dictionary = new ArrowField(schema->Dictionary);
        Type = _dictionary.Type;
    }

    private enum Layout { Unread, Signed, Bits, Flags, Fixed, Reversed, Offsets, Views }

    public ParquetType Type { get; }

    /// <summary>Bytes are copied to the scratch, since their readers may look a little past their end.</summary>
    public void Read(ArrowArray* array, long first, Span<ParquetCell> cells, NativeList<byte> scratch)
    {
        long bytes = 0;
        for (int row = 0; row < cells.Length; row++)
            cells[row] = CellAt(array, first + row);
        var layout = (_dictionary ?? this)._layout;
        if (layout < Layout.Fixed)
            return;
        foreach (var cell in cells)
            bytes += cell.IsNull ? 0 : cell.Bytes.Length;
        var room = scratch.Resize(bytes);
        foreach (ref var cell in cells)
        {
            if (cell.IsNull)
                continue;
            var copy = room.Part(0, cell.Bytes.Length);
            cell.Bytes.CopyTo(copy);
            if (layout == Layout.Reversed)
                copy.Span.Reverse();
            (cell, room) = (new ParquetCell(copy), room.From(copy.Length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ParquetCell CellAt(ArrowArray* array, long row)
    {
        var cell = OwnCellAt(array, row);
        return _dictionary == null || cell.IsNull ? cell : _dictionary.OwnCellAt(array->Dictionary, (long)cell.Bits);
    }

    private ParquetCell OwnCellAt(ArrowArray* array, long row)
    {
        row += array->Offset;
        if (_layout == Layout.Unread || (array->Buffers[0] != null && BitAt(array->Buffers[0], row) == 0))
            return ParquetCell.Null;
        byte* item = array->Buffers[1] + row * _width;
        switch (_layout)
        {
            case Layout.Signed:
                int unusedBits = 64 - 8 * _width;
                return new((ulong)((long)BitsAt(item) << unusedBits >> unusedBits));
            case Layout.Bits:
                return new(BitsAt(item));
            case Layout.Flags:
                return new(BitAt(array->Buffers[1], row));
            case Layout.Offsets:
                long start = (long)BitsAt(item), end = (long)BitsAt(item + _width);
                return new(new Buffer<byte>(array->Buffers[2] + start, end - start));
            case Layout.Views:
                int* view = (int*)item;
                byte* text = view[0] <= LongestInlineView ? (byte*)(view + 1) : array->Buffers[2 + view[2]] + view[3];
                return new(new Buffer<byte>(text, view[0]));
            default:
                return new(new Buffer<byte>(item, _width));
        }
    }

    private static ulong BitAt(byte* bits, long index) => (ulong)(bits[index / 8] >> (int)(index % 8) & 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong BitsAt(byte* item) => _width switch
    {
        1 => *item,
        2 => Unsafe.ReadUnaligned<ushort>(item),
        4 => Unsafe.ReadUnaligned<uint>(item),
        _ => Unsafe.ReadUnaligned<ulong>(item),
    };

    /// <summary>The metadata is a count, and then keys and values that each start with their length.</summary>
    private static bool IsUuid(byte* metadata)
    {
        int left = metadata == null ? 0 : 2 * Unsafe.ReadUnaligned<int>(metadata);
        for (byte* next = metadata + sizeof(int); left > 0; left--)
        {
            var text = new ReadOnlySpan<byte>(next + sizeof(int), Unsafe.ReadUnaligned<int>(next));
            if (text.SequenceEqual("arrow.uuid"u8))
                return true;
            next += sizeof(int) + text.Length;
        }
        return false;
    }

    private static (ParquetType, Layout, int Width) Describe(string format, bool isUuid)
    {
        var (text, raw) = (new ParquetType(Kind.Text, Storage.Bytes), new ParquetType(Kind.Text, Storage.Bytes));
        raw = raw with { MayBeRaw = true };
        int[] numbers =
            [.. format.Split(':', ',').Skip(1).Select(word => int.TryParse(word, out int each) ? each : -1)];
        return format switch
        {
            "c" or "s" or "i" or "l" or "C" or "S" or "I" or "L" => OfInteger(format[0]),
            "e" => (new(Kind.Real, Storage.FixedBytes, 2), Layout.Fixed, 2),
            "f" => (new(Kind.Real, Storage.Float, 4), Layout.Bits, 4),
            "g" => (new(Kind.Real, Storage.Double, 8), Layout.Bits, 8),
            "b" => (new(Kind.Flag, Storage.Boolean), Layout.Flags, 0),
            "u" or "z" => (format == "u" ? text : raw, Layout.Offsets, sizeof(int)),
            "U" or "Z" => (format == "U" ? text : raw, Layout.Offsets, sizeof(long)),
            "vu" or "vz" => (format == "vu" ? text : raw, Layout.Views, ViewBytes),
            "w:16" when isUuid => (new(Kind.Uuid, Storage.FixedBytes, UuidBytes), Layout.Fixed, UuidBytes),
            ['w', ':', ..] => (raw with { Storage = Storage.FixedBytes, Width = numbers[0] }, Layout.Fixed, numbers[0]),
            ['d', ':', ..] when numbers is [<= ParquetType.MostDigits, >= 0, ..] => OfDecimal(numbers),
            "tdD" => (new(Kind.Date, Storage.Int32, 4), Layout.Signed, 4),
            ['t', 's', var unit, ..] =>
                (new(Kind.Timestamp, Storage.Int64, 8, Scale: 3 * "smun".IndexOf(unit)), Layout.Signed, 8),
            ['+', ..] => (new(Kind.Nested, default), Layout.Unread, 0),
            _ => (new(Kind.Other, default), Layout.Unread, 0),
        };
    }

    private static (ParquetType, Layout, int Width) OfInteger(char letter)
    {
        int width = 1 << "csil".IndexOf(char.ToLowerInvariant(letter), StringComparison.Ordinal);
        var (kind, layout) = char.IsLower(letter) ? (Kind.Signed, Layout.Signed) : (Kind.Unsigned, Layout.Bits);
        var storage = width == sizeof(long) ? Storage.Int64 : Storage.Int32;
        return (new(kind, storage, Math.Max(sizeof(int), width)) { Size = 8 * width }, layout, width);
    }

    /// <param name="numbers">The precision, the scale, and the bits unless they are 128.</param>
    private static (ParquetType, Layout, int Width) OfDecimal(int[] numbers)
    {
        int width = numbers is [_, _, var bits] ? bits / 8 : 16;
        return (new(Kind.Decimal, Storage.FixedBytes, width, numbers[1]) { Size = numbers[0] }, Layout.Reversed, width);
    }
}

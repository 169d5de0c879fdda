using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>The letters are NumPy's.</summary>
internal enum NumberKind
{
    Truth = 'b',
    Signed = 'i',
    Unsigned = 'u',
    Real = 'f',
    Complex = 'c',
}

/// <summary>How an array stores a number. An item need not be aligned.</summary>
internal readonly unsafe record struct NumberType(NumberKind Kind, int Bytes, bool IsBigEndian = false)
{
    private static readonly string[] Known =
        ["b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "c8", "c16"];

    /// <summary>From here on, not every whole number can be stored.</summary>
    public double FirstInexact => (Kind, Bytes) switch
    {
        (NumberKind.Real, 2) => 1 << 11,
        (NumberKind.Real, 4) => 1 << 24,
        (NumberKind.Real, _) => 1L << 53,
        _ => double.PositiveInfinity,
    };

    /// <summary>From NumPy's name, such as "&lt;i8". Null for any other kind of item.</summary>
    public static NumberType? Parse(string name) =>
        name is ['<' or '>' or '|' or '=', .. var rest] && Known.Contains(rest)
            ? new NumberType((NumberKind)rest[0], int.Parse(rest.AsSpan(1), provider: null), name[0] == '>')
            : null;

    /// <summary>Null for a fraction, a complex number or the like.</summary>
    public Int128? WholeAt(byte* item)
    {
        if (Kind is NumberKind.Real or NumberKind.Complex)
        {
            double value = RealAt(item);
            return Kind == NumberKind.Real && double.IsInteger(value) ? Int128.CreateSaturating(value) : null;
        }
        return Kind == NumberKind.Signed ? SignedAt(item) : BitsAt(item);
    }

    /// <summary>Of a complex number, the magnitude.</summary>
    public double RealAt(byte* item) => (Kind, Bytes) switch
    {
        (NumberKind.Signed, _) => SignedAt(item),
        (NumberKind.Real, 2) => (double)BitConverter.UInt16BitsToHalf(Load<ushort>(item, IsBigEndian)),
        (NumberKind.Real, 4) => BitConverter.UInt32BitsToSingle(Load<uint>(item, IsBigEndian)),
        (NumberKind.Real, _) => BitConverter.UInt64BitsToDouble(Load<ulong>(item, IsBigEndian)),
        (NumberKind.Complex, _) => MagnitudeAt(item),
        _ => BitsAt(item),
    };

    /// <summary>
    /// Converts items that lie <paramref name="stride"/> bytes apart. False if one is not a whole number from 0 to
    /// below the bound, or may have been rounded.
    /// </summary>
    public bool TryConvert<T>(byte* first, long stride, Buffer<T> indices, long bound)
        where T : unmanaged, IBinaryInteger<T>
    {
        return (Kind, Bytes) switch
        {
            (NumberKind.Complex, _) => indices.IsEmpty,
            (NumberKind.Real, _) => TryConvertReals(first, stride, indices, bound),
            (_, 1) => TryConvertWholes<byte, T>(first, stride, indices, bound),
            (_, 2) => TryConvertWholes<ushort, T>(first, stride, indices, bound),
            (_, 4) => TryConvertWholes<uint, T>(first, stride, indices, bound),
            _ => TryConvertWholes<ulong, T>(first, stride, indices, bound),
        };
    }

    private bool TryConvertWholes<TItem, T>(byte* item, long stride, Buffer<T> indices, long bound)
        where TItem : unmanaged, IBinaryInteger<TItem>
        where T : unmanaged, IBinaryInteger<T>
    {
        // Taken as unsigned, a negative item is larger than any other.
        ulong firstWrong = Kind == NumberKind.Signed ? Math.Min((ulong)bound, 1UL << (8 * Bytes - 1)) : (ulong)bound;
        bool isBigEndian = IsBigEndian;
        for (long i = 0; i < indices.Length; i++, item += stride)
        {
            ulong value = ulong.CreateTruncating(Load<TItem>(item, isBigEndian));
            if (value >= firstWrong)
                return false;
            indices[i] = T.CreateTruncating(value);
        }
        return true;
    }

    private bool TryConvertReals<T>(byte* item, long stride, Buffer<T> indices, long bound)
        where T : unmanaged, IBinaryInteger<T>
    {
        double firstWrong = Math.Min(bound, FirstInexact);
        for (long i = 0; i < indices.Length; i++, item += stride)
        {
            double value = RealAt(item);
            if (!double.IsInteger(value) || value < 0 || value >= firstWrong)
                return false;
            indices[i] = T.CreateTruncating((long)value);
        }
        return true;
    }

    private double MagnitudeAt(byte* item)
    {
        var part = new NumberType(NumberKind.Real, Bytes / 2, IsBigEndian);
        return double.Hypot(part.RealAt(item), part.RealAt(item + part.Bytes));
    }

    private long SignedAt(byte* item)
    {
        int unusedBits = 64 - 8 * Bytes;
        return (long)BitsAt(item) << unusedBits >> unusedBits;
    }

    private ulong BitsAt(byte* item) => Bytes switch
    {
        1 => *item,
        2 => Load<ushort>(item, IsBigEndian),
        4 => Load<uint>(item, IsBigEndian),
        _ => Load<ulong>(item, IsBigEndian),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TItem Load<TItem>(byte* item, bool isBigEndian) where TItem : unmanaged, IBinaryInteger<TItem>
    {
        var value = Unsafe.ReadUnaligned<TItem>(item);
        if (!isBigEndian)
            return value;
        ulong reversed = BinaryPrimitives.ReverseEndianness(ulong.CreateTruncating(value));
        return TItem.CreateTruncating(reversed >> (64 - 8 * sizeof(TItem)));
    }
}

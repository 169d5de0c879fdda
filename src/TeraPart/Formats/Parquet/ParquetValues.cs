using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>What the cells of a type mean. No cell may be null.</summary>
internal sealed class ParquetValues(ParquetType type)
{
    /// <summary>Room for a UUID or any number of 128 bits, with its sign and point.</summary>
    public const int LongestSpelling = 42;

    private readonly Int128 _unit = PowerOfTen(type.Scale);

    /// <summary>From here on a float stands for several whole numbers, so that ids may have been merged.</summary>
    private readonly double _firstInexact = Math.ScaleB(1, type.Width switch { 2 => 11, 4 => 24, _ => 53 });

    /// <summary>The one question that may be asked of a null.</summary>
    public bool IsMissing(ParquetCell cell) => cell.IsNull || type.Kind switch
    {
        ParquetKind.Text => cell.Bytes.IsEmpty,
        ParquetKind.Real => double.IsNaN(Real(cell)),
        _ => false,
    };

    /// <summary>Null for a fraction, and for a number that is too large to be exact.</summary>
    public Int128? Whole(ParquetCell cell)
    {
        if (type.Kind == ParquetKind.Text)
            return PlainNumber(cell.Bytes.Span);
        if (type.Kind == ParquetKind.Real)
        {
            double real = Real(cell);
            return double.IsInteger(real) && Math.Abs(real) < _firstInexact ? (long)real : null;
        }
        if (Unscaled(cell) is not { } unscaled)
            return null;
        if (type.Scale == 0)
            return unscaled;
        var (whole, fraction) = Int128.DivRem(unscaled, _unit);
        return fraction == 0 ? whole : null;
    }

    /// <summary>NaN for text that is no number.</summary>
    public double Real(ParquetCell cell) => type switch
    {
        { Kind: ParquetKind.Text } => Field.Over(cell.Bytes).TryReal(out double value) ? value : double.NaN,
        { Kind: ParquetKind.Real, Width: 2 } => (double)BinaryPrimitives.ReadHalfLittleEndian(cell.Bytes.Span),
        { Kind: ParquetKind.Real, Width: 4 } => BitConverter.UInt32BitsToSingle((uint)cell.Bits),
        { Kind: ParquetKind.Real } => BitConverter.UInt64BitsToDouble(cell.Bits),
        _ => Whole(cell) is { } whole ? (double)whole : (double?)Unscaled(cell) / (double)_unit ?? double.NaN,
    };

    /// <summary>A number, UUID or raw id as a name, written into the room. Empty if it may stand for several.</summary>
    public Buffer<byte> Spell(ParquetCell cell, Buffer<byte> room)
    {
        int length;
        if (type.Kind == ParquetKind.Text)
            Convert.TryToHexStringLower(cell.Bytes.Span, room.Span, out length);
        else if (type.Kind == ParquetKind.Uuid)
            UuidOf(cell).TryFormat(room.Span, out length);
        else if (Whole(cell) is { } whole)
            whole.TryFormat(room.Span, out length, provider: CultureInfo.InvariantCulture);
        else
            length = Encoding.UTF8.GetBytes(Fraction(cell) ?? "", room.Span);
        return room.Part(0, length);
    }

    /// <summary>As a text file would have it.</summary>
    public string Show(ParquetCell cell) => type.Kind switch
    {
        ParquetKind.Text => Field.Sample(cell.Bytes.Span),
        ParquetKind.Uuid => UuidOf(cell).ToString(),
        ParquetKind.Date => ShowTime((int)cell.Bits * (double)TimeSpan.SecondsPerDay, "yyyy-MM-dd"),
        ParquetKind.Timestamp => ShowTime(Seconds(cell), "s"),
        _ => Whole(cell)?.ToString(CultureInfo.InvariantCulture)
            ?? Fraction(cell)
            ?? Real(cell).ToString(CultureInfo.InvariantCulture),
    };

    private static Int128 PowerOfTen(int exponent) => exponent == 0 ? 1 : 10 * PowerOfTen(exponent - 1);

    /// <summary>Only digits that come back as they were written, so that 007 and 7 are not merged.</summary>
    private static Int128? PlainNumber(ReadOnlySpan<byte> text)
    {
        bool isPlain = !text.ContainsAnyExceptInRange((byte)'0', (byte)'9') && text is not [(byte)'0', _, ..];
        return isPlain && ulong.TryParse(text, CultureInfo.InvariantCulture, out ulong number) ? number : null;
    }

    private static Guid UuidOf(ParquetCell cell) => new(cell.Bytes.Span, bigEndian: true);

    private static string ShowTime(double unixSeconds, string format)
    {
        double seconds = Math.Clamp(
            unixSeconds, DateTimeOffset.MinValue.ToUnixTimeSeconds(), DateTimeOffset.MaxValue.ToUnixTimeSeconds());
        return DateTime.UnixEpoch.AddSeconds(Math.Floor(seconds)).ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>For a number that is not whole: all its digits. Null if they are not known.</summary>
    private string? Fraction(ParquetCell cell)
    {
        var culture = CultureInfo.InvariantCulture;
        if (type.Kind == ParquetKind.Real)
        {
            double real = Real(cell);
            if (!double.IsFinite(real) || double.IsInteger(real))
                return null;
            return type.Width == sizeof(double) ? real.ToString(culture) : ((float)real).ToString(culture);
        }
        string? digits = Unscaled(cell)?.ToString($"D{type.Scale + 1}", culture);
        return digits?.Insert(digits.Length - type.Scale, ".");
    }

    /// <summary>The old timestamp of 12 bytes is nanoseconds, and then a Julian day.</summary>
    private double Seconds(ParquetCell cell)
    {
        const double JulianDayOfEpoch = 2_440_588;
        if (type.FitsInCell)
            return (long)cell.Bits / (double)_unit;
        var bytes = cell.Bytes.Span;
        double days = BinaryPrimitives.ReadInt32LittleEndian(bytes[sizeof(long)..]) - JulianDayOfEpoch;
        return days * TimeSpan.SecondsPerDay + BinaryPrimitives.ReadInt64LittleEndian(bytes) / 1e9;
    }

    /// <summary>An integer, or a decimal without its point. Null beyond 128 bits.</summary>
    private Int128? Unscaled(ParquetCell cell) => (type.Storage, IsUnsigned: type.Kind == ParquetKind.Unsigned) switch
    {
        (ParquetStorage.Boolean, _) => (Int128)cell.Bits,
        (ParquetStorage.Int32, true) => (Int128)(uint)cell.Bits,
        (ParquetStorage.Int32, false) => (Int128)(int)cell.Bits,
        (ParquetStorage.Int64, true) => (Int128)cell.Bits,
        (ParquetStorage.Int64, false) => (Int128)(long)cell.Bits,
        _ => FromBigEndian<Int128>(cell.Bytes.Span),
    };

    private static T? FromBigEndian<T>(ReadOnlySpan<byte> bytes) where T : struct, System.Numerics.IBinaryInteger<T> =>
        T.TryReadBigEndian(bytes, isUnsigned: false, out var value) ? value : null;
}

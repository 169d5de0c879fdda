using System.Globalization;

namespace TeraPart.Formats;

/// <summary>Numbers with a point or an exponent.</summary>
internal static class Decimals
{
    /// <summary>Up to here a double holds every whole number.</summary>
    private const double MostExact = 1L << 53;

    /// <summary>C's %g and awk round to so many digits.</summary>
    private const int DigitsOfRounding = 6;

    private const int LongestFortranNumber = 64;

    /// <summary>Also 1.0D+00, as Fortran writes it.</summary>
    public static bool TryReal(ReadOnlySpan<byte> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return double.IsFinite(value);
        int mark = text.IndexOfAny("dD"u8);
        if (mark < 0 || text.Length > LongestFortranNumber)
            return false;
        Span<byte> copy = stackalloc byte[text.Length];
        text.CopyTo(copy);
        copy[mark] = (byte)'e';
        return TryReal(copy, out value);
    }

    /// <summary>
    /// A whole number with an exponent, unless digits may have been lost. A spreadsheet writes 1.23E+11 for any
    /// number near it, and two ids must never become one.
    /// </summary>
    public static bool TryExactWhole(ReadOnlySpan<byte> text, out ulong value)
    {
        bool isWhole = TryReal(text, out double real) && real is >= 0 and < MostExact && double.IsInteger(real);
        value = (ulong)real;
        if (!isWhole || text.Contains((byte)0))
            return false;

        int mark = text.IndexOfAny("eE"u8);
        int written = mark - text[..mark].Count((byte)'.') - text[..mark].Count((byte)'+');
        int needed = (int)Math.Log10(real + 0.5) + 1;
        // R takes the exponent only where that is shorter, and Java writes it without a sign. Both are exact.
        bool isFromR = text[mark] == 'e' && text.Length < needed && written < DigitsOfRounding;
        bool isFromJava = char.IsAsciiDigit((char)text[mark + 1]);
        return written >= needed || isFromR || isFromJava;
    }
}

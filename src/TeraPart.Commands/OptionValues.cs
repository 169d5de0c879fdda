using System.Globalization;
using TeraPart.Formats;

namespace TeraPart.Commands;

/// <summary>Parsers for option values, whose errors name the option and what it takes.</summary>
internal static class OptionValues
{
    /// <summary>Beyond any machine, and far from overflowing when sizes are added.</summary>
    private const long SizeBound = 1L << 60;

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    public static long Whole(string option, string text, long least, long most)
    {
        bool isWhole = long.TryParse(text, NumberStyles.AllowLeadingSign, Invariant, out long value);
        if (!isWhole || value < least || value > most)
            throw OptionErrors.BadValue(option, text, $"a whole number from {least} to {most}");
        return value;
    }

    /// <summary>A whole number from 1.</summary>
    public static int Count(string option, string text, int most) => (int)Whole(option, text, 1, most);

    public static double Positive(string option, string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, Invariant, out double value);
        if (!isNumber || !double.IsFinite(value) || value <= 0)
            throw OptionErrors.BadValue(option, text, "a number above 0");
        return value;
    }

    public static double NotNegative(string option, string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, Invariant, out double value);
        if (!isNumber || !double.IsFinite(value) || value < 0)
            throw OptionErrors.BadValue(option, text, "a number of 0 or more");
        return value;
    }

    public static TimeSpan Seconds(string option, string text)
    {
        const double Least = 0.001, Most = 1e9;
        bool isNumber = double.TryParse(text, NumberStyles.Float, Invariant, out double seconds);
        if (!isNumber || seconds is not (>= Least and <= Most))
            throw OptionErrors.BadValue(option, text, "a number of seconds from 0.001, such as 600 or 0.5");
        return TimeSpan.FromSeconds(seconds);
    }

    /// <summary>Bytes, or so many K, M, G or T of them, each 1024 times the one before.</summary>
    public static long Size(string option, string text)
    {
        string digits = text.TrimEnd([.. "KMGTIBkmgtib "]);
        string unit = text[digits.Length..].Trim().ToUpperInvariant();
        bool isNumber = double.TryParse(digits, NumberStyles.AllowDecimalPoint, Invariant, out double number);
        double? bytes = number * BytesIn(unit);
        if (!isNumber || bytes is not (>= 1 and < SizeBound))
            throw OptionErrors.BadValue(option, text, "a size such as 512M or 8G");
        return (long)bytes;
    }

    /// <summary>A fraction such as 0.03, or a percentage such as 3%.</summary>
    public static decimal Fraction(string option, string text)
    {
        bool isPercent = text.EndsWith('%');
        string digits = isPercent ? text[..^1] : text;
        if (!decimal.TryParse(digits, NumberStyles.Float, Invariant, out decimal value) || value < 0)
            throw OptionErrors.BadValue(option, text, "a fraction of 0 or more, such as 0.03 or 3%");
        if (isPercent)
            return value / 100;
        if (value >= 1)
        {
            throw new InvalidInputException(
                $"{option} is a fraction, so {text} would mean {(double)value * 100}%; " +
                $"write that with its % sign if you mean it, or {text}% for {value / 100}");
        }
        return value;
    }

    public static string Folder(string option, string text)
    {
        RawPath.RefuseFolder(text);
        return Directory.Exists(text)
            ? text
            : throw new InvalidInputException($"{option} is '{text}', but there is no such folder");
    }

    private static long? BytesIn(string unit) => unit switch
    {
        "" or "B" => 1,
        "K" or "KB" or "KIB" => 1L << 10,
        "M" or "MB" or "MIB" => 1L << 20,
        "G" or "GB" or "GIB" => 1L << 30,
        "T" or "TB" or "TIB" => 1L << 40,
        _ => null,
    };
}

using System.Buffers;
using System.Globalization;

namespace TeraPart.Formats;

internal enum CellKind
{
    Empty,
    Whole,
    Fraction,

    /// <summary>A date or a time of day.</summary>
    Date,

    /// <summary>NetworkX's {attributes}.</summary>
    Attributes,
    Text,
}

/// <summary>Tells numbers from names in the first rows of a table.</summary>
internal static class CellKinds
{
    private const int PointsOfIpAddress = 3;

    /// <summary>The last three are no-break spaces, which group digits, and the typographic minus.</summary>
    private static readonly SearchValues<char> NumberLetters =
        SearchValues.Create("0123456789.,+-eE' \u00a0\u202f\u2212");

    public static CellKind Of(string cell) => cell switch
    {
        "" => CellKind.Empty,
        ['{', '}' or '\'', ..] => CellKind.Attributes,
        _ when IsWhole(cell) => CellKind.Whole,
        _ when IsDate(cell) => CellKind.Date,
        _ when !LooksNumeric(cell) => CellKind.Text,
        // What is no number at all is a damaged id, and the parser says so.
        _ => RealOf(cell) is { } real && !double.IsInteger(real) ? CellKind.Fraction : CellKind.Whole,
    };

    public static double? RealOf(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) ? real : null;

    public static bool IsWhole(string cell) => cell.Length > 0 && !cell.AsSpan().ContainsAnyExceptInRange('0', '9');

    /// <summary>
    /// Includes what a spreadsheet makes of a number, which must be refused and not taken for a name.
    /// </summary>
    public static bool LooksNumeric(string cell)
    {
        var letters = cell.AsSpan();
        return !letters.ContainsAnyExcept(NumberLetters)
            && letters.ContainsAnyInRange('0', '9')
            && !char.IsAsciiLetter(letters[0])
            && letters.Count('.') != PointsOfIpAddress;
    }

    /// <summary>Whether a list with these ids has names, and no numbers.</summary>
    public static bool AreNames(string[] ids)
    {
        bool areMostlyNumeric = 2 * ids.Count(LooksNumeric) > ids.Length;
        return !areMostlyNumeric || AreNamesOfDigits(ids);
    }

    /// <summary>Whether these whole numbers would not survive as 64 bits without a sign.</summary>
    public static bool AreNamesOfDigits(string[] ids) => Array.Exists(ids, IsNameOfDigits) || AreSigned(ids);

    /// <summary>Hashes have a sign, and are kept as names. One small negative number marks a missing end.</summary>
    private static bool AreSigned(string[] ids)
    {
        const int LongestMarker = 6;
        string[] negative = [.. ids.Where(id => id is ['-', not '0', ..] && IsWhole(id[1..])).Distinct()];
        return negative is [_, _, ..] or [{ Length: > LongestMarker }];
    }

    /// <summary>Digits that would not come back as they were written: with a leading zero, or beyond 64 bits.</summary>
    private static bool IsNameOfDigits(string cell) =>
        IsWhole(cell) && (cell is ['0', _, ..] || !ulong.TryParse(cell, out _));

    /// <summary>Starts as 2020-01-31, 31.01.2020, 1/31/20 or 10:00:00 does. A MAC address has further colons.</summary>
    private static bool IsDate(string cell)
    {
        string first = cell.Split(' ', 'T', '+', 'Z')[0];
        if (first.Split(':') is [{ Length: 1 or 2 } hour, { Length: 2 } minute, .. { Length: < 2 }])
            return IsWhole(hour) && IsWhole(minute);
        string[] parts = first.Split('-', '/', '.');
        if (!Array.TrueForAll(parts, IsWhole))
            return false;
        return parts is [['1' or '2', _, _, _], { Length: 1 or 2 }, { Length: 1 or 2 }]
            or [{ Length: 1 or 2 }, { Length: 1 or 2 }, ['1' or '2', _, _, _]]
            || (parts is [{ Length: 1 or 2 }, { Length: 1 or 2 }, { Length: 2 }] && first.Contains('/'));
    }
}

using System.Buffers;

namespace TeraPart.Formats;

/// <summary>Tells numbers from names in the first rows of a table.</summary>
internal static class CellKinds
{
    private const int PointsOfIpAddress = 3;

    /// <summary>The last three are no-break spaces, which group digits, and the typographic minus.</summary>
    private static readonly SearchValues<char> NumberLetters =
        SearchValues.Create("0123456789.,+-eE' \u00a0\u202f\u2212");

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

    /// <summary>Digits that would not come back as they were written: with a leading zero, or beyond 64 bits.</summary>
    public static bool IsNameOfDigits(string cell) =>
        IsWhole(cell) && (cell is ['0', _, ..] || !ulong.TryParse(cell, out _));
}

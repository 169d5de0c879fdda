using System.Buffers;

namespace TeraPart.Formats;

/// <summary>Tells numbers from names in the first rows of a table.</summary>
internal static class CellKinds
{
    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789.,+-eE' \u00a0\u202f\u2212");

    public static bool IsWhole(string cell) => cell.Length > 0 && !cell.AsSpan().ContainsAnyExceptInRange('0', '9');

    /// <summary>Includes what a spreadsheet makes of a number, which must be refused and not taken for a name. Not an IP address.</summary>
    public static bool LooksNumeric(string cell) =>
        !cell.AsSpan().ContainsAnyExcept(NumberLetters) && cell.AsSpan().ContainsAnyInRange('0', '9') && !char.IsAsciiLetter(cell[0]) && cell.AsSpan().Count('.') != 3;

    /// <summary>Digits that would not come back as they were written: with a leading zero, or beyond 64 bits.</summary>
    public static bool IsNameOfDigits(string cell) => IsWhole(cell) && ((cell.Length > 1 && cell[0] == '0') || !ulong.TryParse(cell, out _));
}

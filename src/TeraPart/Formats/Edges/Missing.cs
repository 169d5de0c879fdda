using System.Text;

namespace TeraPart.Formats;

/// <summary>How a table says in text that a value is missing.</summary>
internal static class Missing
{
    private const int LongestMarker = 9;

    /// <summary>What databases and data frames write. Most could be names too.</summary>
    public static string[] Markers { get; } =
        ["NULL", "null", "Null", "None", "NaN", "nan", "NA", "N/A", "n/a", "<NA>", "\\N", "(null)", "undefined"];

    /// <summary>Nothing, a spreadsheet's error, or the null of PostgreSQL, MySQL and Hive.</summary>
    public static bool IsSure(ReadOnlySpan<byte> text) =>
        text is [] or [(byte)'\\', (byte)'N'] || Fields.IsSpreadsheetError(text);

    public static bool IsMarker(ReadOnlySpan<byte> text)
    {
        if (text is [] or [>= (byte)'0' and <= (byte)'9', ..] || text.Length > LongestMarker)
            return false;
        foreach (string marker in Markers)
        {
            if (marker.Length == text.Length && Ascii.Equals(text, marker))
                return true;
        }
        return false;
    }

    public static bool IsLikely(ReadOnlySpan<byte> text) => IsSure(text) || IsMarker(text);
}

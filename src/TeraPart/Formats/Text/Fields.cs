using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace TeraPart.Formats;

/// <summary>
/// What is known of the fields of a text. No loop here tests for its end: every line must end in a newline, with 8
/// readable bytes after it.
/// </summary>
internal static unsafe class Fields
{
    /// <summary>Further fields of a table's row are counted, but not stored.</summary>
    public const int Most = 64;

    public const int LongestLine = 1 << 20;

    /// <summary>As in #REF! and #NUM!.</summary>
    private const int FewestErrorLetters = 3;

    private static readonly SearchValues<byte> ErrorLetters = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0"u8);

    /// <summary>Whether the text starts with #N/A or the like, which must not pass for a comment.</summary>
    public static bool IsSpreadsheetError(ReadOnlySpan<byte> text) => text is [(byte)'#', ..] && NamesError(text[1..]);

    public static byte* EndOfLine(byte* text)
    {
        while (*text != '\n')
            text++;
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipIndent(byte* text)
    {
        while (*text is (byte)' ' or (byte)'\t')
            text++;
        return text;
    }

    private static bool NamesError(ReadOnlySpan<byte> afterMark)
    {
        if (afterMark.StartsWith("N/A"u8))
            return true;
        int letters = afterMark.IndexOfAnyExcept(ErrorLetters);
        return letters >= FewestErrorLetters && afterMark[letters] is (byte)'!' or (byte)'?';
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* EndOfWord(byte* text)
    {
        text = SkipDigits(text);
        // The first test settles nearly every byte.
        while (*text > ' ' || *text is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
            text++;
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* EndOfCell(byte* text, byte delimiter)
    {
        text = SkipDigits(text);
        while (*text != delimiter && *text != '\n')
            text++;
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* TrimEnd(byte* start, byte* end)
    {
        while (end > start && end[-1] is (byte)' ' or (byte)'\t' or (byte)'\r')
            end--;
        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* SkipDigits(byte* text)
    {
        while (true)
        {
            ulong others = EightDigits.Others(EightDigits.At(text));
            if (others != 0)
                return text + (BitOperations.TrailingZeroCount(others) >> 3);
            text += 8;
        }
    }
}

using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// Splits a row of a table, as RFC 4180 has it but within one line. No loop here tests for the end of the text: every
/// line must end in a newline, with 8 readable bytes after it.
/// </summary>
internal static unsafe class Fields
{
    /// <summary>As a delimiter: any run of spaces and tabs.</summary>
    public const byte Blanks = (byte)' ';

    /// <summary>Further fields of a table's row are counted, but not stored.</summary>
    public const int Most = 64;

    /// <summary>Stands for the number of fields when the quotes are wrong.</summary>
    public const int UnclosedQuote = -1;

    public const int LongestLine = 1 << 20;

    /// <summary>As in #REF! and #NUM!.</summary>
    private const int FewestErrorLetters = 3;

    private static readonly SearchValues<byte> ErrorLetters = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0"u8);

    /// <summary>
    /// Moves <paramref name="text"/> past the line. Returns the number of fields up to the last that is not empty, and
    /// stores those that fit. Quotes are undone in place. <paramref name="cells"/> counts the empty
    /// fields at the end too.
    /// </summary>
    public static int Split(ref byte* text, byte delimiter, Buffer<Field> fields, out int cells)
    {
        // A tab is padding unless it is the delimiter.
        byte paddingTab = delimiter == '\t' ? (byte)' ' : (byte)'\t';
        byte* at = text;
        int count = 0;
        int filled = 0;
        cells = 0;
        while (true)
        {
            while (*at == ' ' || *at == paddingTab || *at == '\r')
                at++;
            byte* start = at;
            byte* end;
            if (*at == '"')
            {
                // A copy, since a variable that is passed by reference cannot stay in a register.
                byte* after = at;
                end = Unquote(ref after, delimiter);
                if (end == null)
                    return UnclosedQuote;
                at = after;
            }
            else if (count >= 2 && EndsRow(at, delimiter))
            {
                // A comment ends the row, and NetworkX's {attributes} are one field.
                at = EndOfLine(at);
                end = *start == '{' ? at : start;
            }
            else if (delimiter == Blanks)
            {
                at = EndOfWord(at);
                end = at;
            }
            else
            {
                at = EndOfCell(at, delimiter);
                end = TrimEnd(start, at);
            }

            if (count < fields.Length)
                fields[count] = new Field(start, end);
            count++;
            filled = end > start ? count : filled;
            byte separator = *at;
            at++;
            if (separator == '\n')
                break;
        }
        text = at;
        cells = count;
        return filled;
    }

    /// <summary>The cells of a line of the head. None if it has an unclosed quote.</summary>
    public static string[] Of(HeadLine line, byte delimiter)
    {
        var fields = Buffer<Field>.Over(stackalloc Field[Most]);
        byte[] padded = [.. line.Bytes.Span, (byte)'\n', .. new byte[sizeof(ulong)]];
        fixed (byte* start = padded)
        {
            byte* text = start;
            int count = Split(ref text, delimiter, fields, out _);
            var cells = new string[Math.Clamp(count, 0, Most)];
            for (int i = 0; i < cells.Length; i++)
                cells[i] = Encoding.UTF8.GetString(fields[i].Bytes);
            return cells;
        }
    }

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool EndsRow(byte* text, byte delimiter) => delimiter == Blanks
        ? *text is (byte)'#' or (byte)'%' or (byte)'{'
        : *text == '{' && text[1] == '\'';

    private static bool NamesError(ReadOnlySpan<byte> afterMark)
    {
        if (afterMark.StartsWith("N/A"u8))
            return true;
        int letters = afterMark.IndexOfAnyExcept(ErrorLetters);
        return letters >= FewestErrorLetters && afterMark[letters] is (byte)'!' or (byte)'?';
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* EndOfWord(byte* text)
    {
        text = SkipDigits(text);
        // The first test settles nearly every byte.
        while (*text > ' ' || *text is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
            text++;
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* EndOfCell(byte* text, byte delimiter)
    {
        text = SkipDigits(text);
        while (*text != delimiter && *text != '\n')
            text++;
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* TrimEnd(byte* start, byte* end)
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

    /// <summary>
    /// Returns the end of the content, which now starts where the opening quote was. Null if the quotes are wrong.
    /// </summary>
    private static byte* Unquote(ref byte* at, byte delimiter)
    {
        byte* end = at;
        for (at++; ; at++)
        {
            if (*at == '\n')
                return null;
            if (*at == '"')
            {
                // Two quotes stand for one, and a single one closes the field.
                at++;
                if (*at != '"')
                    break;
            }
            *end = *at;
            end++;
        }
        if (delimiter != Blanks)
        {
            while (*at != delimiter && *at is (byte)' ' or (byte)'\t' or (byte)'\r')
                at++;
        }
        bool endsField = *at == delimiter || *at is (byte)'\n' or (byte)'\t' or (byte)'\r';
        return endsField ? end : null;
    }
}

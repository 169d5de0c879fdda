using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace TeraPart.Formats;

/// <summary>A cell of a row, without its quotes and the blanks around it.</summary>
internal readonly unsafe struct Field(byte* start, byte* end)
{
    public ReadOnlySpan<byte> Bytes => new(start, (int)(end - start));

    /// <summary>Also takes +7 and 7.0, which is how some tools write whole numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryWhole(out ulong value)
    {
        const int SafeDigits = 19;
        ulong sum = 0;
        byte* at = start;
        for (ulong digits; end - at >= 8 && EightDigits.Others(digits = EightDigits.At(at)) == 0; at += 8)
            sum = sum * 100_000_000 + (ulong)EightDigits.ValueOf(digits);
        for (uint digit; at < end && (digit = *at - (uint)'0') <= 9; at++)
            sum = sum * 10 + digit;
        value = sum;
        return (at == end && (ulong)(end - start - 1) < SafeDigits) || TryUnusualWhole(Bytes, out value);
    }

    public bool TryReal(out double value) =>
        double.TryParse(Bytes, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    public override string ToString() => Show(Bytes);

    /// <summary>The start of a word, safe to print.</summary>
    public static string Show(ReadOnlySpan<byte> word) =>
        string.Concat(Encoding.UTF8.GetString(word[..Math.Min(word.Length, 40)]).Select(letter => char.IsControl(letter) ? '?' : letter));

    public static string Show(string word) => Show(Encoding.UTF8.GetBytes(word));

    private static bool TryUnusualWhole(ReadOnlySpan<byte> text, out ulong value)
    {
        // Not 7.000, where the point may separate thousands.
        text = text.EndsWith(".0"u8) ? text[..^2] : text.EndsWith(".00"u8) ? text[..^3] : text;
        return ulong.TryParse(text is [(byte)'+', .. var digits] ? digits : text, NumberStyles.None, CultureInfo.InvariantCulture, out value) && !text.Contains((byte)0);
    }
}

/// <summary>Splits a row of a table, as RFC 4180 has it but within one line.</summary>
internal static unsafe class Fields
{
    /// <summary>As a delimiter: any run of spaces and tabs.</summary>
    public const byte Blanks = (byte)' ';

    public const int Most = 64, UnclosedQuote = -1, LongestLine = 1 << 20;

    private static readonly SearchValues<byte> ErrorLetters = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0"u8);

    /// <summary>
    /// Moves <paramref name="text"/> past the line, which must end in a newline with 8 readable bytes after it. Returns
    /// the number of fields up to the last that is not empty, and stores the first <see cref="Most"/>. Quotes are undone in place.
    /// <paramref name="cells"/> counts the empty fields at the end too.
    /// </summary>
    public static int Split(ref byte* text, byte delimiter, Field* fields, out int cells)
    {
        byte* at = text;
        int count = cells = 0, filled = 0;
        byte tab = delimiter == '\t' ? (byte)' ' : (byte)'\t';
        while (true)
        {
            while (*at == ' ' || *at == tab || *at == '\r')
                at++;
            byte* start = at, end;
            if (*at == '"')
            {
                byte* after = at;
                if ((end = Unquote(ref after, delimiter)) == null)
                    return UnclosedQuote;
                at = after;
            }
            else if (count >= 2 && delimiter == Blanks && *at is (byte)'#' or (byte)'%' or (byte)'{')
            {
                // A comment ends the row, and NetworkX's {attributes} are one field.
                at = EndOfLine(at);
                end = *start == '{' ? at : start;
            }
            else if (delimiter == Blanks)
            {
                at = SkipDigits(at);
                while (*at > ' ' || *at is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
                    at++;
                end = at;
            }
            else
            {
                at = SkipDigits(at);
                while (*at != delimiter && *at != '\n')
                    at++;
                for (end = at; end > start && end[-1] is (byte)' ' or (byte)'\t' or (byte)'\r';)
                    end--;
            }
            if (count < Most)
                fields[count] = new Field(start, end);
            count++;
            filled = end > start ? count : filled;
            if (*at++ != '\n')
                continue;
            text = at;
            cells = count;
            return filled;
        }
    }

    /// <summary>The cells of a line of the head. None if it has an unclosed quote.</summary>
    public static string[] Of(HeadLine line, byte delimiter)
    {
        var fields = stackalloc Field[Most];
        fixed (byte* copy = (byte[])[.. line.Bytes.Span, (byte)'\n', .. new byte[8]])
        {
            byte* text = copy;
            var cells = new string[Math.Clamp(Split(ref text, delimiter, fields, out _), 0, Most)];
            for (int i = 0; i < cells.Length; i++)
                cells[i] = Encoding.UTF8.GetString(fields[i].Bytes);
            return cells;
        }
    }

    /// <summary>Whether the text starts with #N/A or the like, which must not pass for a comment.</summary>
    public static bool IsSpreadsheetError(ReadOnlySpan<byte> text) =>
        text is [(byte)'#', .. var rest] && (rest.StartsWith("N/A"u8) || (rest.IndexOfAnyExcept(ErrorLetters) is >= 3 and int end && rest[end] is (byte)'!' or (byte)'?'));

    public static byte* EndOfLine(byte* text)
    {
        while (*text != '\n')
            text++;
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* SkipDigits(byte* text)
    {
        ulong others;
        while ((others = EightDigits.Others(EightDigits.At(text))) == 0)
            text += 8;
        return text + (BitOperations.TrailingZeroCount(others) >> 3);
    }

    /// <summary>Returns the end of the content, which now starts where the opening quote was. Null if the quotes are wrong.</summary>
    private static byte* Unquote(ref byte* at, byte delimiter)
    {
        byte* end = at++;
        while (*at != '"' || *++at == '"')
        {
            if (*at == '\n')
                return null;
            *end++ = *at++;
        }
        while (*at != delimiter && *at is (byte)' ' or (byte)'\t' or (byte)'\r' && delimiter != Blanks)
            at++;
        return *at == delimiter || *at is (byte)'\n' or (byte)'\t' or (byte)'\r' ? end : null;
    }
}

using System.Globalization;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>A cell of a row, without its quotes and the blanks around it.</summary>
internal readonly unsafe struct Field(byte* start, byte* end)
{
    /// <summary>So many digits cannot overflow 64 bits.</summary>
    private const int SafeDigits = 19;

    private const int MostBytesShown = 40;

    public ReadOnlySpan<byte> Bytes => new(start, (int)(end - start));

    /// <summary>Without blanks and stray quotes at its ends.</summary>
    public Field Trimmed
    {
        get
        {
            var padding = " \t\r\""u8;
            byte* first = end - Bytes.TrimStart(padding).Length;
            return new Field(first, first + Bytes.Trim(padding).Length);
        }
    }

    private byte* End => end;

    /// <summary>The text of a cell for a sample of a table. Long texts that differ stay different.</summary>
    public static string Sample(ReadOnlySpan<byte> text)
    {
        const int MostBytes = 128;
        if (text.Length <= MostBytes)
            return Encoding.UTF8.GetString(text);
        string start = Encoding.UTF8.GetString(text[..MostBytes]).TrimEnd('\uFFFD');
        return $"{start}...{XxHash3.HashToUInt64(text):x}";
    }

    public static Field Over(Buffer<byte> text) => new(text.Pointer, text.Pointer + text.Length);

    /// <summary>Also takes +7, 7.0 and 7e+05, which is how some tools write whole numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryWhole(out ulong value)
    {
        ulong sum = 0;
        byte* at = start;
        for (; end - at >= 8; at += 8)
        {
            ulong digits = EightDigits.At(at);
            if (EightDigits.Others(digits) != 0)
                break;
            sum = sum * EightDigits.Scale + (ulong)EightDigits.ValueOf(digits);
        }
        for (; at < end; at++)
        {
            uint digit = *at - (uint)'0';
            if (digit > 9)
                break;
            sum = sum * 10 + digit;
        }
        value = sum;

        // The length of an empty field wraps around, so one test refuses both too few digits and too many.
        if (at == end && (ulong)(end - start - 1) < SafeDigits)
            return true;
        return TryUnusualWhole(Bytes, out value);
    }

    public bool TryReal(out double value) => Decimals.TryReal(Bytes, out value);

    /// <summary>This field and those after it in the row up to the <paramref name="last"/>, as one.</summary>
    public Field Through(Field last) => new(start, last.End);

    /// <summary>Null if it has none of the separators.</summary>
    public (Field Before, Field After)? SplitAtLast(ReadOnlySpan<byte> separators) =>
        Bytes.LastIndexOfAny(separators) is >= 0 and var at
            ? (new Field(start, start + at), new Field(start + at + 1, end))
            : null;

    /// <summary>The field without that byte at its end, if it has it.</summary>
    public Field WithoutLast(byte mark) => end > start && end[-1] == mark ? new Field(start, end - 1) : this;

    /// <summary>Also -1, and 1.000e+00 as NumPy writes it. Not 7.000, where the point may separate thousands.</summary>
    public bool TryScientificWhole(out double value)
    {
        const double MostExact = 1L << 53;
        bool mayBeThousands = Bytes is [.., (byte)'.', _, _, _] && !Bytes.ContainsAny("eE"u8);
        return TryReal(out value) && double.IsInteger(value) && Math.Abs(value) <= MostExact && !mayBeThousands;
    }

    public override string ToString() => Show(Bytes);

    /// <summary>The start of a word, for a message. <see cref="Printable"/> makes that safe to print.</summary>
    public static string Show(ReadOnlySpan<byte> word) =>
        Encoding.UTF8.GetString(word[..Math.Min(word.Length, MostBytesShown)]);

    public static string Show(string word) => Show(Encoding.UTF8.GetBytes(word));

    private static bool TryUnusualWhole(ReadOnlySpan<byte> text, out ulong value)
    {
        if (text.ContainsAny("eE"u8))
            return Decimals.TryExactWhole(text, out value);

        // Not 7.000, where the point may separate thousands.
        if (text.EndsWith(".000000"u8))
            text = text[..^7];
        else if (text.EndsWith(".0"u8))
            text = text[..^2];
        else if (text.EndsWith(".00"u8))
            text = text[..^3];
        if (text is [(byte)'+', ..])
            text = text[1..];

        // The framework's parser overlooks zero bytes at the end.
        bool isNumber = ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value);
        return isNumber && !text.Contains((byte)0);
    }
}

using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// Parses a line of whole numbers below 2^60. The text must end in a newline, with 8 readable bytes after it.
/// </summary>
internal static class NumberLine
{
    private const int WordBits = 64;
    private const int MostBytesShown = 24;

    /// <summary>
    /// Moves <paramref name="text"/> past the line, or to the word that is no such number and returns false.
    /// </summary>
    public static unsafe bool TryParse(ref byte* text, NativeList<long> numbers)
    {
        byte* at = text;
        numbers.Clear();
        while (true)
        {
            ulong digits = EightDigits.At(at);
            int digitBits = EightDigits.LeadingBits(digits);
            byte* word = at;
            if (digitBits > 0)
            {
                // The shift drops what follows the digits, and puts zeros in front of them.
                long value = EightDigits.ValueOf(digits << (WordBits - digitBits));
                at += digitBits >> 3;
                if (digitBits == WordBits)
                {
                    for (; (uint)(*at - '0') <= 9 && value < GraphTotals.MostWeight; at++)
                        value = AppendDigit(value, *at);
                }
                if (value >= GraphTotals.MostWeight)
                {
                    text = word;
                    return false;
                }
                numbers.Add(value);
            }

            byte separator = *at;
            at++;
            // Nearly always a space, so that has a test of its own.
            if (separator == ' ')
                continue;
            if (separator is (byte)'\t' or (byte)'\r')
                continue;
            text = separator == '\n' ? at : word;
            return separator == '\n';
        }
    }

    /// <summary>
    /// After <see cref="TryParse"/> has stopped, moves past the line if its rest is a comment. An indented comment does
    /// not count, since it may or may not stand for a vertex.
    /// </summary>
    public static unsafe bool TrySkipComment(ref byte* text, NativeList<long> numbers)
    {
        if (*text != LineBlocks.Comment || numbers.Count == 0)
            return false;
        text = Fields.EndOfLine(text) + 1;
        return true;
    }

    /// <summary>Says what is wrong with the word at which <see cref="TryParse"/> stopped.</summary>
    public static unsafe string Explain(byte* word)
    {
        int length = 0;
        while (length < MostBytesShown && word[length] is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
            length++;
        var bytes = new ReadOnlySpan<byte>(word, length);
        string shown = Field.Show(bytes);
        if (!bytes.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
            return $"{shown} is too large; numbers must be below 2^60";
        if (bytes[0] == '-')
            return $"'{shown}' is negative; ids and weights must be 0 or more";
        return $"'{shown}' is not a whole number";
    }

    /// <summary>Stops at the limit, so that no number overflows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long AppendDigit(long value, byte letter) =>
        (long)Math.Min((ulong)value * 10 + letter - '0', GraphTotals.MostWeight);
}

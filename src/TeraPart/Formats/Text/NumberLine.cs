using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>Parses a line of whole numbers below 2^60. The text must end in a newline, with 8 readable bytes after it.</summary>
internal static unsafe class NumberLine
{
    /// <summary>Moves <paramref name="text"/> past the line, or to the word that is no such number and returns false.</summary>
    public static bool TryParse(ref byte* text, NativeList<long> numbers)
    {
        byte* at = text;
        numbers.Clear();
        while (true)
        {
            ulong digits = EightDigits.At(at);
            int bits = BitOperations.TrailingZeroCount(EightDigits.Others(digits)) & ~7;
            byte* word = at;
            if (bits > 0)
            {
                long value = EightDigits.ValueOf(digits << (64 - bits));
                at += bits >> 3;
                for (; bits == 64 && (uint)(*at - '0') <= 9 && value < GraphTotals.MostWeight; at++)
                    value = (long)Math.Min((ulong)value * 10 + *at - '0', GraphTotals.MostWeight);
                if (value >= GraphTotals.MostWeight)
                {
                    text = word;
                    return false;
                }
                numbers.Add(value);
            }
            byte separator = *at++;
            if (separator == ' ')
                continue;
            if (separator is (byte)'\t' or (byte)'\r')
                continue;
            text = separator == '\n' ? at : word;
            return separator == '\n';
        }
    }

    /// <summary>Says what is wrong with the word at which <see cref="TryParse"/> stopped.</summary>
    public static string Explain(byte* word)
    {
        int length = 0;
        while (length < 24 && word[length] is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
            length++;
        var bytes = new ReadOnlySpan<byte>(word, length);
        string shown = Field.Show(bytes);
        return !bytes.ContainsAnyExceptInRange((byte)'0', (byte)'9') ? $"{shown} is too large; numbers must be below 2^60"
            : bytes[0] == '-' ? $"'{shown}' is negative; ids and weights must be 0 or more"
            : $"'{shown}' is not a whole number";
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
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
            ulong digits = Unsafe.ReadUnaligned<ulong>(at) ^ 0x3030303030303030;
            int bits = BitOperations.TrailingZeroCount((digits | digits + 0x7676767676767676) & 0x8080808080808080) & ~7;
            byte* word = at;
            if (bits > 0)
            {
                long value = ValueOf(digits << (64 - bits));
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

    /// <summary>Eight digits, one in each byte and the first lowest, combined in three steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long ValueOf(ulong digits)
    {
        digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
        digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
        return (uint)(digits * 10000 + (digits >> 32));
    }
}

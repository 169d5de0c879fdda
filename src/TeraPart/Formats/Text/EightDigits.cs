using System.Numerics;
using System.Runtime.CompilerServices;

namespace TeraPart.Formats;

/// <summary>Decimal digits in one word: one in each byte, and the first lowest.</summary>
internal static class EightDigits
{
    /// <summary>What a number is multiplied by when eight more digits follow.</summary>
    public const ulong Scale = 100_000_000;

    private const ulong AsciiZeros = 0x3030303030303030;
    private const ulong TopBits = 0x8080808080808080;

    /// <summary>Added to a byte of 10 or more, it reaches the byte's top bit.</summary>
    private const ulong TenToTopBit = 0x7676767676767676;

    private const ulong LowBytes = 0x00FF00FF00FF00FF;
    private const ulong LowPairs = 0x0000FFFF0000FFFF;

    public static unsafe ulong At(byte* text) => Unsafe.ReadUnaligned<ulong>(text) ^ AsciiZeros;

    /// <summary>The lowest bit that is set lies in the first byte that is no digit. 0 if all are.</summary>
    public static ulong Others(ulong digits) => (digits | (digits + TenToTopBit)) & TopBits;

    /// <summary>The bits of the digits before the first other byte: 8 for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LeadingBits(ulong digits) => BitOperations.TrailingZeroCount(Others(digits)) & ~7;

    /// <summary>Joins neighbours three times, in all places of the word at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long ValueOf(ulong digits)
    {
        ulong twos = (digits * 10 + (digits >> 8)) & LowBytes;
        ulong fours = (twos * 100 + (twos >> 16)) & LowPairs;
        return (uint)(fours * 10000 + (fours >> 32));
    }
}

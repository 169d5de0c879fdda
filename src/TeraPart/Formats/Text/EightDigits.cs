using System.Runtime.CompilerServices;

namespace TeraPart.Formats;

/// <summary>Decimal digits in one word: one in each byte, and the first lowest.</summary>
internal static unsafe class EightDigits
{
    public static ulong At(byte* text) => Unsafe.ReadUnaligned<ulong>(text) ^ 0x3030303030303030;

    /// <summary>The lowest bit that is set lies in the first byte that is no digit. 0 if all are.</summary>
    public static ulong Others(ulong digits) => (digits | digits + 0x7676767676767676) & 0x8080808080808080;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long ValueOf(ulong digits)
    {
        digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
        digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
        return (uint)(digits * 10000 + (digits >> 32));
    }
}

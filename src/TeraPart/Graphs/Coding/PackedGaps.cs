using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// Gaps at one width of bits, lowest first, with the first counted from 0. Where ids are shuffled, all gaps are about
/// as large, and this takes a tenth less than a <see cref="GroupVarInt"/> list. It is never written to a .tpg file.
/// </summary>
internal static unsafe class PackedGaps
{
    /// <summary>A number may start at any bit of a byte, and must fit in one load of four bytes.</summary>
    public const int MostWidth = 25;

    /// <summary>Fewer gaps gain a byte at most, and would pay for it with a branch that nothing predicts.</summary>
    private const int FewestGaps = 5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Bytes(int count, int width) => (count * width + 7) >> 3;

    /// <summary>The width for these gaps, or 0 if packing them does not pay.</summary>
    /// <param name="last">The target at which they end.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WidthFor(uint* gaps, int count, uint last)
    {
        bool areSpreadOut = gaps[0] < last / 2;
        return count >= FewestGaps && areSpreadOut ? WidthIfSmaller(gaps, count) : 0;
    }

    /// <summary>Overwrites eight bytes past the end that it returns.</summary>
    public static byte* Write(byte* output, uint* gaps, int count, int width)
    {
        ulong pending = 0;
        int pendingBits = 0;
        for (nint i = 0; i < count; i++)
        {
            pending |= (ulong)gaps[i] << pendingBits;
            pendingBits += width;
            Unsafe.WriteUnaligned(output, pending);
            output += pendingBits >> 3;
            pending >>= pendingBits & ~7;
            pendingBits &= 7;
        }
        return output + (pendingBits > 0 ? 1 : 0);
    }

    private static int WidthIfSmaller(uint* gaps, int count)
    {
        var largest = Vector256<uint>.Zero;
        var furtherBytes = Vector256<uint>.Zero;
        for (nint i = 0; i < count; i += 8)
        {
            var eight = Vector256.Load(gaps + i) & Lanes.Below(count - i);
            largest = Vector256.Max(largest, eight);
            furtherBytes += Vector256.Min(eight >>> 8, Vector256<uint>.One);
            furtherBytes += Vector256.Min(eight >>> 16, Vector256<uint>.One);
        }
        var four = Vector128.Max(largest.GetLower(), largest.GetUpper());
        int width = BitOperations.Log2(four[0] | four[1] | four[2] | four[3]) + 1;
        long listBytes = GroupVarInt.LengthBytes(count) + count + Vector256.Sum(furtherBytes);
        return width <= MostWidth && Bytes(count, width) < listBytes ? width : 0;
    }
}

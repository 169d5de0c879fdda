using System.Runtime.CompilerServices;

namespace TeraPart.Graphs;

/// <summary>
/// An arc as the value of a record in <see cref="SortedRuns"/>: 32 bits of weight above the target. A heavier weight
/// that is to be summed travels as two arcs, each with a half of 31 bits, and the bit above marks the high half.
/// </summary>
internal static class PackedArc
{
    public const long HeaviestHalf = (1L << HalfBits) - 1;

    private const int HalfBits = 31;
    private const long HighMark = 1L << HalfBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Of(uint target, long weight) => (weight << 32) | target;

    public static uint TargetOf(long packed) => (uint)packed;

    public static long WeightOf(long packed) => packed >>> 32;

    public static long LowHalf(long weight) => weight & HeaviestHalf;

    public static long HighHalf(long weight) => HighMark | (weight >> HalfBits);

    /// <summary>What either half adds to the whole weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long ValueOfHalf(long half)
    {
        int isHigh = (int)(half >> HalfBits);
        return (half & HeaviestHalf) << (isHigh * HalfBits);
    }
}

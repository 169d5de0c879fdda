using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace TeraPart.Primitives;

internal static class Lanes
{
    /// <summary>All bits set in the first <paramref name="count"/> of eight lanes, to mask a list's tail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Below(long count) =>
        Vector256.GreaterThan(Vector256.Create((int)count), Vector256<int>.Indices).AsUInt32();

    /// <summary>The largest of eight, in each of four lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<int> Largest(Vector256<int> values)
    {
        var top = Vector128.Max(values.GetLower(), values.GetUpper());
        top = Vector128.Max(top, Vector128.Shuffle(top, Vector128.Create(2, 3, 0, 1)));
        return Vector128.Max(top, Vector128.Shuffle(top, Vector128.Create(1, 0, 3, 2)));
    }
}

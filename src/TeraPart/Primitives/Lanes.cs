using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace TeraPart.Primitives;

internal static class Lanes
{
    /// <summary>All bits set in the first <paramref name="count"/> of eight lanes, to mask a list's tail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Below(long count) =>
        Vector256.GreaterThan(Vector256.Create((int)count), Vector256<int>.Indices).AsUInt32();
}

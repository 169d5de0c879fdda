using System.Runtime.CompilerServices;

namespace TeraPart.Primitives;

/// <summary>Inside a loop the compiler turns every choice into a branch, even one that nothing can predict.</summary>
internal static class Branchless
{
    /// <summary>The difference of the two must not overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Max(long first, long second) => first - ((first - second) & (first - second) >> 63);
}

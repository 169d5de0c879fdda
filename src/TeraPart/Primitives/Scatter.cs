using System.Runtime.CompilerServices;

namespace TeraPart.Primitives;

/// <summary>
/// Fibonacci hashing: one multiplication that spreads consecutive numbers evenly over the high bits. Where all bits
/// must look random, use <see cref="Rng.Hash"/>.
/// </summary>
internal static class Scatter
{
    /// <summary>2^64 over the golden ratio.</summary>
    public const ulong Golden64 = 0x9E3779B97F4A7C15;

    /// <summary>A prime near 2^32 over the golden ratio.</summary>
    public const uint Golden32 = 0x9E3779B1;

    /// <summary>An odd number with mixed bits, for a second hash that must not follow the first.</summary>
    public const uint Other32 = 0x85EBCA6B;

    /// <summary>A number of so many bits, from 1 to 32.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint ToBits(uint value, int bits) => value * Golden32 >> (32 - bits);
}

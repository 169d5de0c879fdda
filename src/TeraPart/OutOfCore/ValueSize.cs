using System.Runtime.CompilerServices;

namespace TeraPart.OutOfCore;

/// <summary>The size of a program's value in the units of each phase. The compiler folds them to constants.</summary>
internal static class ValueSize<TValue> where TValue : unmanaged
{
    public static int Bytes => Unsafe.SizeOf<TValue>();

    /// <summary>A value travels as so many records of a sorted run, padded with zeros.</summary>
    public static int Records
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (Bytes + sizeof(long) - 1) / sizeof(long);
    }

    /// <summary>It is sorted and stored by its 32-bit words.</summary>
    public static int Words
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (Bytes + sizeof(uint) - 1) / sizeof(uint);
    }

    /// <summary>The words from one value to the next, while they are records.</summary>
    public static int PaddedWords => 2 * Records;
}

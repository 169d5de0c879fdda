using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace TeraPart.Graphs.Coding;

/// <summary>For each byte of four lengths, the shuffle that spreads their data over four lanes.</summary>
internal static class Shuffles
{
    private const int ShuffleBytes = 16;

    /// <summary>On x86 and on ARM, this index gives a byte of 0.</summary>
    private const byte NoSource = 0x80;

    private static readonly byte[] Table = BuildShuffles();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<byte> For(uint lengths) =>
        Vector128.LoadUnsafe(ref MemoryMarshal.GetArrayDataReference(Table), lengths * ShuffleBytes);

    private static byte[] BuildShuffles()
    {
        var shuffles = new byte[256 * ShuffleBytes];
        for (int lengths = 0; lengths < 256; lengths++)
        {
            byte source = 0;
            for (int i = 0; i < ShuffleBytes; i++)
            {
                int lane = i / sizeof(uint);
                int extraBytes = (lengths >> (2 * lane)) & 3;
                bool isStored = i % sizeof(uint) <= extraBytes;
                shuffles[lengths * ShuffleBytes + i] = isStored ? source : NoSource;
                if (isStored)
                    source++;
            }
        }
        return shuffles;
    }
}

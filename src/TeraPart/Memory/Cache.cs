using System.Runtime.Intrinsics.X86;

namespace TeraPart.Memory;

internal static unsafe class Cache
{
    /// <summary>A hint that lets the misses of a batch overlap. Any address will do.</summary>
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>For up to 64 bytes, which may reach into a second cache line.</summary>
    public static void Prefetch(void* address, int bytes)
    {
        Prefetch(address);
        Prefetch((byte*)address + bytes - 1);
    }
}

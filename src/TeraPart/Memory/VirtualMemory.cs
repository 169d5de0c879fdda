using System.Runtime.InteropServices;

namespace TeraPart.Memory;

/// <summary>
/// Zeroed unmanaged memory whose pages cost nothing until they are touched. Small blocks come from
/// <see cref="NativeMemory"/>. Large ones are mapped directly, because NativeMemory refuses reservations above
/// physical memory and its allocator may keep freed pages resident.
/// </summary>
internal static unsafe class VirtualMemory
{
    private const long SmallestMapping = 96 << 10;
    public const long HugePage = 2 << 20;

    /// <summary>Smaller mappings are rounded up to this, so that any can stand in for another.</summary>
    public const long SmallMapping = 256 << 10;

    /// <summary>
    /// A huge page is what one page of 8-byte entries maps. With ARM's pages of 64 KiB that is 512 MiB, of which most
    /// arrays would waste the greater part.
    /// </summary>
    private static bool HasSmallHugePages =>
        OperatingSystem.IsLinux() && (long)Environment.SystemPageSize * Environment.SystemPageSize / 8 == HugePage;

    private static bool IsMapped(long bytes) =>
        bytes >= SmallestMapping && (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS());

    public static long RoundUp(long bytes) => IsMapped(bytes) ? Math.Max(bytes, SmallMapping) : bytes;

    public static void* Allocate(long bytes)
    {
        if (!IsMapped(bytes))
            return NativeMemory.AllocZeroed((nuint)bytes);
        void* address = Pages.Map(null, bytes, Pages.ReadWrite);
        return address == null ? throw Refusal(bytes) : address;
    }

    public static InsufficientMemoryException Refusal(long bytes) => new(
        $"the system refused a further {Words.Size(bytes)}; raise 'ulimit -v' and 'ulimit -d' if they are set, "
        + "or give a --memory-limit well below them");

    public static void Free(void* address, long bytes)
    {
        if (IsMapped(bytes))
            Pages.Unmap(address, bytes);
        else
            NativeMemory.Free(address);
    }

    /// <summary>Moves a mapping's pages into a larger one without touching them. Null where that fails.</summary>
    public static void* TryGrow(void* address, long bytes, long newBytes) =>
        OperatingSystem.IsLinux() && IsMapped(bytes) ? Pages.Grow(address, bytes, newBytes) : null;

    /// <summary>Gives the pages of an allocation back, but keeps its addresses. The contents are lost.</summary>
    public static void Discard(void* address, long bytes)
    {
        if (IsMapped(bytes))
            Pages.Advise(address, bytes, Pages.AdviseUnneeded);
        else
            NativeMemory.Clear(address, (nuint)bytes);
    }

    /// <summary>The same for the pages that follow the first so many bytes, as far as huge pages can reach.</summary>
    public static void DiscardTail(void* address, long keptBytes, long bytes)
    {
        long first = (keptBytes + Environment.SystemPageSize - 1) & -Environment.SystemPageSize;
        if (HasSmallHugePages && keptBytes > HugePage && bytes - first >= HugePage)
            Pages.Advise((byte*)address + first, HugePage, Pages.AdviseUnneeded);
    }

    /// <summary>Zeroes a mapping. Only Linux can do that by dropping its pages, unless they are locked.</summary>
    public static void Wipe(void* address, long bytes)
    {
        if (!OperatingSystem.IsLinux() || !Pages.Advise(address, bytes, Pages.AdviseUnneeded))
            NativeMemory.Clear(address, (nuint)bytes);
    }

    /// <summary>A hint only, which kernels before 5.14 refuse.</summary>
    public static void Populate(void* address, long bytes)
    {
        if (OperatingSystem.IsLinux() && IsMapped(bytes))
            Pages.Advise(address, bytes, Pages.AdvisePopulate);
    }

    /// <summary>For an allocation that all workers will read, before it is touched.</summary>
    public static void SpreadOverNodes(void* address, long bytes)
    {
        // A huge page lies on one node, so a smaller allocation has little to deal out.
        if (bytes >= 2 * HugePage)
            NumaNodes.OfProcess?.Spread(address, bytes);
    }

    /// <summary>Fewer page faults and TLB misses, for a range that is touched without holes.</summary>
    public static void PreferHugePages(void* address, long bytes)
    {
        long first = ((long)address + HugePage - 1) & -HugePage;
        long end = ((long)address + bytes) & -HugePage;
        if (HasSmallHugePages && end > first)
            Pages.Advise((void*)first, end - first, Pages.AdviseHugePages);
    }
}

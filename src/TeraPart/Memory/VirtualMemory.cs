using System.Runtime.InteropServices;

namespace TeraPart.Memory;

/// <summary>
/// Zeroed unmanaged memory whose pages cost nothing until they are touched. Small blocks come from
/// <see cref="NativeMemory"/>. Large ones are mapped directly, because NativeMemory refuses reservations above
/// physical memory and its allocator may keep freed pages resident.
/// </summary>
internal static unsafe partial class VirtualMemory
{
    private const long SmallestMapping = 96 << 10;
    public const long HugePage = 2 << 20;

    /// <summary>Smaller mappings are rounded up to this, so that any can stand in for another.</summary>
    public const long SmallMapping = 256 << 10;

    // From sys/mman.h.
    private const int ReadWrite = 3;
    private const int Private = 2;
    private const int LinuxAnonymous = 0x20, LinuxNoReserve = 0x4000;
    private const int MacAnonymous = 0x1000, MacNoReserve = 0x40;
    private const int MayMove = 1;
    private const int AdviseUnneeded = 4, AdviseHugePages = 14;
    private const nint Failed = -1;

    private static bool IsMapped(long bytes) =>
        bytes >= SmallestMapping && (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS());

    private static int AnonymousWithoutReserve =>
        OperatingSystem.IsLinux() ? LinuxAnonymous | LinuxNoReserve : MacAnonymous | MacNoReserve;

    public static long RoundUp(long bytes) => IsMapped(bytes) ? Math.Max(bytes, SmallMapping) : bytes;

    public static void* Allocate(long bytes)
    {
        if (!IsMapped(bytes))
            return NativeMemory.AllocZeroed((nuint)bytes);
        nint address = Map(0, (nuint)bytes, ReadWrite, Private | AnonymousWithoutReserve, -1, 0);
        if (address == Failed)
        {
            throw new InsufficientMemoryException(
                $"the system refused {bytes >> 20} MiB of address space; check 'ulimit -v' and vm.overcommit_memory");
        }
        return (void*)address;
    }

    public static void Free(void* address, long bytes)
    {
        if (IsMapped(bytes))
            _ = Unmap(address, (nuint)bytes);
        else
            NativeMemory.Free(address);
    }

    /// <summary>Moves a mapping's pages into a larger one without touching them. Null where that fails.</summary>
    public static void* TryGrow(void* address, long bytes, long newBytes)
    {
        if (!OperatingSystem.IsLinux() || !IsMapped(bytes))
            return null;
        nint moved = Remap(address, (nuint)bytes, (nuint)newBytes, MayMove);
        return moved == Failed ? null : (void*)moved;
    }

    /// <summary>Gives the pages of an allocation back, but keeps its addresses. The contents are lost.</summary>
    public static void Discard(void* address, long bytes)
    {
        if (IsMapped(bytes))
            _ = Advise(address, (nuint)bytes, AdviseUnneeded);
        else
            NativeMemory.Clear(address, (nuint)bytes);
    }

    /// <summary>Zeroes a mapping. Only Linux can do that by dropping its pages, unless they are locked.</summary>
    public static void Wipe(void* address, long bytes)
    {
        if (!OperatingSystem.IsLinux() || Advise(address, (nuint)bytes, AdviseUnneeded) != 0)
            NativeMemory.Clear(address, (nuint)bytes);
    }

    /// <summary>For an allocation that all workers will read, before it is touched.</summary>
    public static void SpreadOverNodes(void* address, long bytes)
    {
        if (bytes >= 2 * HugePage)
            NumaNodes.OfProcess?.Spread(address, bytes);
    }

    /// <summary>Fewer page faults and TLB misses, for a range that is touched without holes.</summary>
    public static void PreferHugePages(void* address, long bytes)
    {
        long first = ((long)address + HugePage - 1) & -HugePage;
        long end = ((long)address + bytes) & -HugePage;
        if (OperatingSystem.IsLinux() && end > first)
            _ = Advise((void*)first, (nuint)(end - first), AdviseHugePages);
    }

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial nint Map(nint address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mremap")]
    private static partial nint Remap(void* address, nuint length, nuint newLength, int flags);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(void* address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);
}

using System.Runtime.InteropServices;

namespace TeraPart.Memory;

/// <summary>The calls of sys/mman.h for private, zeroed memory. Not for Windows.</summary>
internal static unsafe partial class Pages
{
    public const int NoAccess = 0, ReadWrite = 3;
    public const int AdviseUnneeded = 4, AdviseHugePages = 14, AdvisePopulate = 23;

    private const int Private = 2, Fixed = 0x10;
    private const int LinuxAnonymous = 0x20, LinuxNoReserve = 0x4000;
    private const int BsdAnonymous = 0x1000;
    private const int MayMove = 1;
    private const nint Failed = -1;

    private static int Flags => Private | (OperatingSystem.IsLinux() ? LinuxAnonymous | LinuxNoReserve : BsdAnonymous);

    /// <summary>At the hint if there is one and its place is free. Null if the system refuses.</summary>
    public static void* Map(void* hint, long bytes, int access) =>
        OrNull(Mmap(hint, (nuint)bytes, access, Flags, file: -1, offset: 0));

    /// <summary>Puts new pages in the place of our own.</summary>
    public static bool Replace(void* address, long bytes, int access) =>
        Mmap(address, (nuint)bytes, access, Flags | Fixed, file: -1, offset: 0) != Failed;

    /// <summary>Only on Linux. Null if the system refuses.</summary>
    public static void* Grow(void* address, long bytes, long newBytes) =>
        OrNull(Mremap(address, (nuint)bytes, (nuint)newBytes, MayMove));

    public static void Unmap(void* address, long bytes) => _ = Munmap(address, (nuint)bytes);

    public static bool Advise(void* address, long bytes, int advice) => Madvise(address, (nuint)bytes, advice) == 0;

    private static void* OrNull(nint address) => address == Failed ? null : (void*)address;

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial nint Mmap(void* address, nuint length, int access, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mremap")]
    private static partial nint Mremap(void* address, nuint length, nuint newLength, int flags);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Munmap(void* address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(void* address, nuint length, int advice);
}

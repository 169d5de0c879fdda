using System.Runtime.InteropServices;

namespace TeraPart.Memory;

/// <summary>Reserves addresses first and commits memory later, as Windows wants and other systems allow.</summary>
internal sealed unsafe partial class PortableReservation : Reservation
{
    // From winnt.h.
    private const uint MemCommit = 0x1000, MemReserve = 0x2000, MemDecommit = 0x4000, MemRelease = 0x8000;
    private const uint PageReadWrite = 4;

    private PortableReservation(byte* address, long bytes) : base(address, bytes)
    {
    }

    public static PortableReservation Of(long bytes)
    {
        void* address = OperatingSystem.IsWindows()
            ? VirtualAlloc(null, (nuint)bytes, MemReserve, PageReadWrite)
            : Pages.Map(null, bytes, Pages.NoAccess);
        return address == null ? throw VirtualMemory.Refusal(bytes) : new((byte*)address, bytes);
    }

    protected override bool TryCommit(byte* start, long length) => OperatingSystem.IsWindows()
        ? VirtualAlloc(start, (nuint)length, MemCommit, PageReadWrite) != null
        : Pages.Replace(start, length, Pages.ReadWrite);

    protected override void Decommit(byte* start, long length)
    {
        if (OperatingSystem.IsWindows())
            _ = VirtualFree(start, (nuint)length, MemDecommit);
        else
            Pages.Replace(start, length, Pages.NoAccess);
    }

    protected override void Release()
    {
        if (OperatingSystem.IsWindows())
            _ = VirtualFree(Address, 0, MemRelease);
        else
            Pages.Unmap(Address, Bytes);
    }

    [LibraryImport("kernel32")]
    private static partial void* VirtualAlloc(void* address, nuint bytes, uint kind, uint protection);

    [LibraryImport("kernel32")]
    private static partial int VirtualFree(void* address, nuint bytes, uint kind);
}

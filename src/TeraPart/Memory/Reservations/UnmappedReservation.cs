namespace TeraPart.Memory;

/// <summary>
/// Under 'ulimit -v' even addresses without memory count, so this asks the system for none. It picks a stretch far from
/// where Linux puts mappings, and maps its pages when they are needed. It never maps over anything: should something
/// else lie there by then, growing fails like any other request for memory.
/// </summary>
internal sealed unsafe class UnmappedReservation : Reservation
{
    /// <summary>Where the stretches of all runs start and end. Addresses belong to the process, not to a run.</summary>
    private static readonly SortedList<long, long> Taken = [];
    private static readonly (long Start, long End) Range = FindRange();

    private UnmappedReservation(long start, long bytes) : base((byte*)start, bytes)
    {
    }

    public static UnmappedReservation Of(long bytes)
    {
        lock (Taken)
        {
            long start = Range.Start;
            foreach (var taken in Taken)
            {
                if (start + bytes <= taken.Key)
                    break;
                start = taken.Value;
            }
            if (bytes > Range.End - start)
                throw VirtualMemory.Refusal(bytes);
            Taken.Add(start, start + bytes);
            return new UnmappedReservation(start, bytes);
        }
    }

    protected override bool TryCommit(byte* start, long length)
    {
        void* mapped = Pages.Map(start, length, Pages.ReadWrite);
        if (mapped != start && mapped != null)
            Pages.Unmap(mapped, length);
        return mapped == start;
    }

    protected override void Decommit(byte* start, long length) => Pages.Unmap(start, length);

    protected override void Release()
    {
        lock (Taken)
            Taken.Remove((long)Address);
    }

    /// <summary>
    /// Linux fills the addresses next to its first mappings, and keeps the heap at the bottom or above the middle. That
    /// leaves the second quarter below them free. A random start keeps two copies of this library apart.
    /// </summary>
    private static (long Start, long End) FindRange()
    {
        void* probe = Pages.Map(null, Environment.SystemPageSize, Pages.NoAccess);
        if (probe == null)
            return default;
        Pages.Unmap(probe, Environment.SystemPageSize);
        long top = (long)probe;
        return ((top / 4 + Random.Shared.NextInt64(top / 16)) & -VirtualMemory.HugePage, top / 2);
    }
}

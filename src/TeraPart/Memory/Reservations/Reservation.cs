namespace TeraPart.Memory;

/// <summary>How the system lets a process reserve more than it will use.</summary>
internal enum Reserving
{
    /// <summary>A mapping costs nothing until it is touched. Linux does this unless it is told not to.</summary>
    Overcommitted,

    /// <summary>Every mapped byte counts against a limit; see <see cref="UnmappedReservation"/>.</summary>
    Limited,

    /// <summary>Addresses are free, but usable memory is not; see <see cref="PortableReservation"/>.</summary>
    Portable,
}

/// <summary>
/// Addresses for an array of which only an upper bound is known. They become usable from the front as the array is
/// filled, so it never moves while other workers read it.
/// </summary>
internal abstract unsafe class Reservation(byte* address, long bytes) : IDisposable
{
    /// <summary>A smaller array is allocated in full.</summary>
    public const long LeastBytes = 256 << 10;

    /// <summary>Each step adds at least this share, so that workers seldom meet at the gate.</summary>
    private const int GrowthDivisor = 16;

    private readonly Gate _gate = new();
    private long _usableBytes;

    public byte* Address => address;

    /// <summary>Set for an array that all workers use, and that is filled without holes from there on.</summary>
    public long? SharedFrom { get; set; }

    protected long Bytes => bytes;

    /// <summary>Null if a plain allocation will do.</summary>
    public static Reservation? For(Reserving reserving, long bytes) => reserving switch
    {
        _ when bytes < LeastBytes => null,
        Reserving.Limited => UnmappedReservation.Of(RoundUp(bytes, VirtualMemory.HugePage)),
        Reserving.Portable => PortableReservation.Of(RoundUp(bytes, VirtualMemory.HugePage)),
        _ => null,
    };

    /// <summary>Makes at least the first so many bytes usable. New ones are zeros. For any worker.</summary>
    public void Extend(long wanted)
    {
        if (wanted <= Volatile.Read(ref _usableBytes))
            return;
        using var _ = _gate.Enter();
        long from = _usableBytes;
        if (wanted <= from)
            return;
        bool suitsHugePages = wanted > SharedFrom + VirtualMemory.HugePage;
        long unit = suitsHugePages ? VirtualMemory.HugePage : Environment.SystemPageSize;
        long to = Math.Min(bytes, RoundUp(Math.Max(wanted, from + from / GrowthDivisor), unit));
        if (!TryCommit(address + from, to - from))
            throw VirtualMemory.Refusal(to - from);
        if (SharedFrom is { } denseFrom)
        {
            VirtualMemory.SpreadOverNodes(address, to);
            VirtualMemory.PreferHugePages(address + denseFrom, to - denseFrom);
        }
        Volatile.Write(ref _usableBytes, to);
    }

    /// <summary>Gives all memory back, and keeps the addresses.</summary>
    public void Empty()
    {
        if (_usableBytes > 0)
            Decommit(address, _usableBytes);
        _usableBytes = 0;
    }

    public void Dispose()
    {
        Empty();
        Release();
    }

    protected abstract bool TryCommit(byte* start, long length);

    protected abstract void Decommit(byte* start, long length);

    protected abstract void Release();

    private static long RoundUp(long value, long unit) => (value + unit - 1) / unit * unit;
}

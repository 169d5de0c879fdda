using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace TeraPart.Memory;

/// <summary>An unmanaged array with 64-bit indices, range-checked in debug builds. It starts out zeroed.</summary>
internal sealed unsafe class NativeArray<T> : IDisposable where T : unmanaged
{
    /// <summary>Vector kernels may read or write this many bytes past the end.</summary>
    private const int Overhang = 64;

    private readonly MemoryLedger _ledger;
    private readonly Reservation? _reservation;
    private long _used;

    internal NativeArray(MemoryLedger ledger, long length, Reserving reserving = Reserving.Overcommitted)
    {
        _ledger = ledger;
        Length = length;
        _reservation = Reservation.For(reserving, ReservedBytes);
        Pointer = (T*)(_reservation == null ? ledger.Spares.Allocate(ReservedBytes) : _reservation.Address);
    }

    public T* Pointer { get; private set; }

    public long Length { get; private set; }

    /// <summary>Valid until the array grows or is freed.</summary>
    public Buffer<T> All
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Pointer, Length);
    }

    public long UsedBytes => _used * sizeof(T);

    public bool IsFreed => Pointer == null;

    private long ReservedBytes => BytesToReserve(Length);

    public ref T this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((ulong)index < (ulong)Length && !IsFreed);
            return ref Pointer[index];
        }
    }

    public Span<T> Slice(long start, long length)
    {
        Debug.Assert(start >= 0 && start + length <= Length);
        return new Span<T>(Pointer + start, checked((int)length));
    }

    /// <summary>Tells the ledger that the first <paramref name="length"/> elements are touched.</summary>
    public void MarkUsed(long length)
    {
        long before = Atomic.Max(ref _used, length);
        if (length > before)
            _ledger.Charge((length - before) * sizeof(T));
        Expose(length);
    }

    /// <summary>Lets the first so many elements of a bounded array be touched, without counting them as used.</summary>
    public void Expose(long length) => _reservation?.Extend(length * sizeof(T) + Overhang);

    /// <summary>Keeps the contents, but may move them. False if the system cannot do that without a copy.</summary>
    public bool TryGrow(long length)
    {
        Debug.Assert(_reservation == null, "a bounded array has its largest size from the start");
        _ledger.Require((length - Length) * sizeof(T));
        void* grown = VirtualMemory.TryGrow(Pointer, ReservedBytes, BytesToReserve(length));
        if (grown == null)
            return false;
        Pointer = (T*)grown;
        Length = length;
        MarkUsed(length);
        return true;
    }

    /// <summary>Gives up the contents and their memory until they are marked used again. The address stays.</summary>
    public void Discard()
    {
        if (_reservation == null)
            VirtualMemory.Discard(Pointer, ReservedBytes);
        else
            _reservation.Empty();
        _ledger.Charge(-UsedBytes);
        _used = 0;
    }

    /// <summary>Ahead of freeing a large array, workers may each give back some of its pages.</summary>
    public void DiscardPages(long firstByte, long bytes)
    {
        if (_reservation == null && firstByte + bytes <= ReservedBytes)
            VirtualMemory.Discard((byte*)Pointer + firstByte, bytes);
    }

    /// <summary>For an array that has stopped growing: gives back the unused part of its last huge pages.</summary>
    public void ShedUnused()
    {
        // Past a reservation's usable part, the addresses may be another's.
        if (_reservation == null)
            VirtualMemory.DiscardTail(Pointer, UsedBytes + Overhang, ReservedBytes);
    }

    /// <summary>For an untouched array that all workers use, and that is filled without holes from there on.</summary>
    public void PlaceForSharing(long denseFrom)
    {
        if (_reservation != null)
        {
            _reservation.SharedFrom = denseFrom * sizeof(T);
            return;
        }
        VirtualMemory.SpreadOverNodes(Pointer, ReservedBytes);
        VirtualMemory.PreferHugePages(Pointer + denseFrom, (Length - denseFrom) * sizeof(T));
    }

    /// <summary>Has the system bring in all used pages with one call, in place of a fault for each.</summary>
    public void Populate() => VirtualMemory.Populate(Pointer, UsedBytes);

    /// <summary>Has the system bring in the page of that byte. It changes nothing, whoever writes there.</summary>
    public void Touch(long byteOffset)
    {
        if (byteOffset >= Length * sizeof(T))
            return;
        Expose(byteOffset / sizeof(T));
        Interlocked.Or(ref *(int*)((byte*)Pointer + (byteOffset & -sizeof(int))), 0);
    }

    private static long BytesToReserve(long length) => VirtualMemory.RoundUp(checked(length * sizeof(T) + Overhang));

    public void Dispose()
    {
        if (IsFreed)
            return;
        if (_reservation == null)
            _ledger.Spares.Free(Pointer, ReservedBytes);
        else
            _reservation.Dispose();
        Pointer = null;
        _ledger.Release(this, UsedBytes);
    }
}

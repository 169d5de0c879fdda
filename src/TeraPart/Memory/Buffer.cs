using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace TeraPart.Memory;

/// <summary>
/// A view of unmanaged memory that someone else owns. Unlike a span it can be a field and hold more than 2^31
/// elements, and only debug builds check its indices, so in a hot loop it costs what a pointer does.
/// </summary>
internal readonly unsafe struct Buffer<T>(T* start, long length) where T : unmanaged
{
    /// <summary>For vector kernels and calls to the system.</summary>
    public T* Pointer { get; } = start;

    public long Length { get; } = length;

    public bool IsEmpty => Length == 0;

    public Span<T> Span => new(Pointer, checked((int)Length));

    public ref T this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((ulong)index < (ulong)Length);
            return ref Pointer[index];
        }
    }

    /// <summary>The span must come from stackalloc or unmanaged memory, since the view does not pin it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Buffer<T> Over(Span<T> unmovable) =>
        new((T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(unmovable)), unmovable.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<T> Part(long first, long count)
    {
        Debug.Assert(first >= 0 && count >= 0 && first + count <= Length);
        return new Buffer<T>(Pointer + first, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<T> From(long first) => Part(first, Length - first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Slice(long first, long count) => Part(first, count).Span;

    /// <summary>The same bytes as elements of another type.</summary>
    public Buffer<TOther> As<TOther>() where TOther : unmanaged =>
        new((TOther*)Pointer, Length * sizeof(T) / sizeof(TOther));

    /// <summary>The two may overlap.</summary>
    public void CopyTo(Buffer<T> destination)
    {
        Debug.Assert(Length <= destination.Length);
        NativeMemory.Copy(Pointer, destination.Pointer, (nuint)(Length * sizeof(T)));
    }

    public void Clear() => NativeMemory.Clear(Pointer, (nuint)(Length * sizeof(T)));

    /// <summary>A hint only, so the index may lie outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(long index) => Cache.Prefetch(Pointer + index);
}

using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>A value as it is stored: the bits of a number, the place of some bytes, or null.</summary>
internal readonly unsafe struct ParquetCell
{
    private readonly long _length;

    public ParquetCell(ulong bits) => Bits = bits;

    public ParquetCell(Buffer<byte> bytes) => (Bits, _length) = ((ulong)bytes.Pointer, bytes.Length);

    private ParquetCell(ulong bits, long length) => (Bits, _length) = (bits, length);

    public static ParquetCell Null => new(0, -1);

    /// <summary>Above a value of four bytes, they mean nothing.</summary>
    public ulong Bits { get; }

    public bool IsNull => _length < 0;

    public Buffer<byte> Bytes => new((byte*)Bits, _length);

    /// <summary>One of several values of the same width. It may read into the overhang of the array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ParquetCell At(Buffer<byte> values, long index, int width, bool fitsInCell)
    {
        var bytes = values.Part(index * width, width);
        return fitsInCell ? new(Unsafe.ReadUnaligned<ulong>(bytes.Pointer)) : new(bytes);
    }
}

/// <summary>Hands out the cells of a page in order. Their bytes last until the next call.</summary>
internal interface ICellDecoder
{
    void Read(Span<ParquetCell> cells);
}

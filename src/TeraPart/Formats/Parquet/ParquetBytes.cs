using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// Reads through bytes that cannot be trusted. Like all that decodes Parquet, it reports damage by an
/// <see cref="InvalidDataException"/>, to which the caller adds the place.
/// </summary>
internal sealed class ParquetBytes(Buffer<byte> bytes)
{
    private long _position;

    public Buffer<byte> Rest => bytes.From(_position);

    /// <summary>Whether more was asked for than there is.</summary>
    public bool HasRunOut { get; private set; }

    public static void Require(bool isSound, string otherwise)
    {
        if (!isSound)
            throw new InvalidDataException(otherwise);
    }

    /// <summary>
    /// The value at an index among values of up to 64 bits each, packed from the lowest bit. It may read into the
    /// overhang of the array.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ulong Unpack(Buffer<byte> packed, long index, int bits)
    {
        long firstBit = index * bits;
        byte* start = packed.Pointer + (firstBit >> 3);
        int shift = (int)(firstBit & 7);
        ulong value = Unsafe.ReadUnaligned<ulong>(start) >> shift;
        if (shift + bits > 64)
            value |= (ulong)start[8] << (64 - shift);
        return bits == 64 ? value : value & ((1UL << bits) - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<byte> Take(long count)
    {
        if ((ulong)count > (ulong)(bytes.Length - _position))
            throw RunOut();
        _position += count;
        return bytes.Part(_position - count, count);
    }

    /// <summary>For packed values, whose padding some writers leave out at the end of a page.</summary>
    public Buffer<byte> TakeUpTo(long count) => Take(Math.Min(count, Rest.Length));

    /// <summary>As many bytes as the next four say.</summary>
    public Buffer<byte> TakeCounted() => Take(BinaryPrimitives.ReadUInt32LittleEndian(Take(sizeof(uint)).Span));

    public byte Byte() => Take(1)[0];

    public ulong Unsigned()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = Byte();
            value |= (next & 0x7FUL) << shift;
            if (next < 0x80)
                return value;
        }
        throw new InvalidDataException("a number does not end");
    }

    public long Signed()
    {
        ulong zigzag = Unsigned();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    public int Count()
    {
        ulong count = Unsigned();
        Require(count <= int.MaxValue, "a count is too large");
        return (int)count;
    }

    private InvalidDataException RunOut()
    {
        HasRunOut = true;
        return new InvalidDataException("the data ends too early");
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// Unpacks Snappy's raw format. Snappier would take a second copy of each page from a pool that outlives the load,
/// outside the ledger. Both buffers must have an array's overhang, since bytes are moved 16 at a time.
/// </summary>
internal static unsafe class SnappyBlock
{
    private const int Literal = 0, NearCopy = 1, Copy = 2;
    private const int LongestLiteralInTag = 60;

    /// <summary>False unless the bytes are sound and fill the target exactly.</summary>
    public static bool TryUnpack(Buffer<byte> packed, Buffer<byte> target)
    {
        var header = new ParquetBytes(packed);
        if (header.Unsigned() != (ulong)target.Length)
            return false;
        byte* from = header.Rest.Pointer;
        byte* fromEnd = packed.Pointer + packed.Length;
        byte* to = target.Pointer;
        byte* toEnd = to + target.Length;
        while (from < fromEnd)
        {
            int tag = *from++;
            long length = (tag >> 2) + 1;
            if ((tag & 3) == Literal)
            {
                if (length > LongestLiteralInTag)
                    length = Take(ref from, (int)length - LongestLiteralInTag) + 1;
                if (length > fromEnd - from || length > toEnd - to)
                    return false;
                CopyApart(from, to, length);
                from += length;
            }
            else
            {
                long distance = Take(ref from, (tag & 3) <= Copy ? tag & 3 : sizeof(uint));
                if ((tag & 3) == NearCopy)
                    (length, distance) = (4 + (tag >> 2 & 7), distance + (tag >> 5 << 8));
                if (distance == 0 || distance > to - target.Pointer || length > toEnd - to)
                    return false;
                Repeat(to, distance, length);
            }
            to += length;
        }
        return from == fromEnd && to == toEnd;
    }

    /// <summary>A number of one to four bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Take(ref byte* from, int bytes)
    {
        long value = Unsafe.ReadUnaligned<uint>(from) & ((1L << (8 * bytes)) - 1);
        from += bytes;
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyApart(byte* from, byte* to, long length)
    {
        for (long done = 0; done < length; done += Vector128<byte>.Count)
            Vector128.Load(from + done).Store(to + done);
    }

    /// <summary>The copy may run into bytes that it has just written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Repeat(byte* to, long distance, long length)
    {
        byte* from = to - distance;
        if (distance >= Vector128<byte>.Count || distance >= length)
        {
            CopyApart(from, to, length);
            return;
        }
        for (long i = 0; i < length; i++)
            to[i] = from[i];
    }
}

using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// A record that holds only a mark and the distance to a <see cref="ChunkList"/>. The distance is from the record, so
/// a stretch of the store means the same wherever it is put.
/// </summary>
internal static unsafe class PointerRecord
{
    public const int Bytes = 1 + sizeof(long);

    private const byte Mark = ChunkCodec.UnusedHeader;

    /// <summary>Any other record is a single chunk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAt(byte* record) => *record == Mark;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Distance(byte* record) => Unsafe.ReadUnaligned<long>(record + 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Follow(byte* record) => record + Distance(record);

    public static void Write(Buffer<byte> record, long distance)
    {
        Debug.Assert(record.Length >= Bytes);
        record[0] = Mark;
        Unsafe.WriteUnaligned(record.Pointer + 1, distance);
    }

    /// <summary>Corrects the distance of a record that moves ahead by so many bytes, while its list stays.</summary>
    public static void Move(Buffer<byte> record, long bytes) => Write(record, Distance(record.Pointer) - bytes);
}

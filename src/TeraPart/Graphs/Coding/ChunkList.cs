using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Memory;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// The arcs of a vertex that do not fit in its record: the degree, the position in the list of each chunk, and the
/// chunks. A <see cref="PointerRecord"/> leads to it.
/// </summary>
internal static class ChunkList
{
    public const int DegreeBytes = sizeof(uint);

    /// <summary>Where in the list a chunk's position is kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long EntryOf(long chunk) => DegreeBytes + chunk * sizeof(long);

    /// <summary>What comes before the first of so many chunks.</summary>
    public static long HeadBytes(long chunks) => EntryOf(chunks);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe uint Degree(byte* list) => Unsafe.ReadUnaligned<uint>(list);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe byte* Chunk(byte* list, long chunk) =>
        list + Unsafe.ReadUnaligned<long>(list + EntryOf(chunk));

    public static void WriteDegree(Buffer<byte> list, uint degree) =>
        MemoryMarshal.Write(list.Slice(0, DegreeBytes), degree);

    public static void WritePosition(Buffer<byte> list, long chunk, long position) =>
        MemoryMarshal.Write(list.Slice(EntryOf(chunk), sizeof(long)), position);
}

using System.Runtime.CompilerServices;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// The layout of one chunk, and how it is read. A chunk is a vertex's arcs, or a stretch of them; docs/design.md has
/// its bytes, and <see cref="ChunkEncoder"/> writes it. Runs of consecutive neighbours become intervals and the rest
/// become gaps, so a chunk decodes as its intervals and then the rest. More intervals than arcs stand for
/// <see cref="PackedGaps"/>, and the excess is their width.
/// </summary>
internal static unsafe class ChunkCodec
{
    /// <summary>The flags in the low bits of the header. An unweighted graph has only the first.</summary>
    public const byte HasIntervals = 1, HasWideWeights = 2;

    /// <summary>No chunk starts with this byte (intervals but no arcs), so it can mark other records.</summary>
    public const byte UnusedHeader = HasIntervals;

    /// <summary>An interval takes two numbers, so a shorter run gains nothing by it.</summary>
    public const int ShortestInterval = 3;

    /// <summary>A number in a list takes at most 4.25 bytes. An arc needs one, and its weight up to two more.</summary>
    private const int MostArcBytes = 5, MostWeightedArcBytes = 13;

    /// <summary>For the header, the count of intervals, and what the lists round up or write past their end.</summary>
    private const int MostOverheadBytes = 24;

    private const int MostSoundArcs = 1 << 16;

    /// <summary>An upper bound on the bytes of <paramref name="chunks"/> chunks with so many arcs in all.</summary>
    public static long MostBytes(long chunks, long arcs, bool weighted) =>
        MostOverheadBytes * chunks + (weighted ? MostWeightedArcBytes : MostArcBytes) * arcs;

    public static int FlagBits(bool weighted) => weighted ? 2 : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ArcCount(byte* chunk, bool weighted) => (int)(VarInt.Read(ref chunk) >> FlagBits(weighted));

    /// <summary>Returns the number of arcs. Leaves <paramref name="weights"/> alone in an unweighted graph.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Decode<TKernels>(
        byte* input, uint vertex, bool weighted, uint* targets, long* weights, uint* scratch)
        where TKernels : struct, IKernels
    {
        uint header = VarInt.Read(ref input);
        int count = (int)(header >> FlagBits(weighted));
        int done = 0;
        if ((header & HasIntervals) != 0)
        {
            int intervals = (int)VarInt.Read(ref input);
            if (intervals > count)
            {
                TKernels.ReadPacked(input, count, width: intervals - count, targets);
                input += PackedGaps.Bytes(count, width: intervals - count);
                done = count;
            }
            else
            {
                input = TKernels.ReadValues(input, 2 * intervals, scratch);
                done = ExpandIntervals<TKernels>(scratch, 2 * intervals, vertex, targets);
            }
        }
        if (done < count)
            input = TKernels.ReadGaps(input, count - done, vertex, targets + done);
        if (weighted)
        {
            input = TKernels.ReadWeights(input, count, weights);
            if ((header & HasWideWeights) != 0)
                AddHighHalves(input, count, weights, scratch);
        }
        return count;
    }

    /// <summary>
    /// Whether decoding stays before <paramref name="end"/> and yields as many arcs as the header says, and
    /// <paramref name="arcs"/> if given.
    /// </summary>
    public static bool IsSound(byte* input, byte* end, bool weighted, long? arcs)
    {
        if (!VarInt.TryRead(ref input, end, out uint header))
            return false;
        long count = header >> FlagBits(weighted);
        if (count > MostSoundArcs || count != (arcs ?? count))
            return false;

        long intervalArcs = 0;
        if ((header & HasIntervals) != 0 && !TrySkipIntervals(ref input, end, count, out intervalArcs))
            return false;
        if (intervalArcs > count || !GroupVarInt.TrySkip(ref input, end, (int)(count - intervalArcs)))
            return false;

        if (!weighted)
            return true;
        if (!GroupVarInt.TrySkip(ref input, end, (int)count))
            return false;
        return (header & HasWideWeights) == 0 || GroupVarInt.TrySkip(ref input, end, (int)count);
    }

    /// <summary>Writes the targets of a list of distances and lengths, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ExpandIntervals<TKernels>(uint* intervals, int values, uint vertex, uint* targets)
        where TKernels : struct, IKernels
    {
        uint next = VarInt.OriginOf(intervals[0], vertex);
        int done = 0;
        for (nint i = 0; i < values; i += 2)
        {
            int length = (int)intervals[i + 1] + ShortestInterval;
            next += intervals[i];
            TKernels.WriteRun(next, length, targets + done);
            next += (uint)length;
            done += length;
        }
        return done;
    }

    private static void AddHighHalves(byte* input, int count, long* weights, uint* scratch)
    {
        PortableKernels.ReadValues(input, count, scratch);
        for (int i = 0; i < count; i++)
            weights[i] |= (long)scratch[i] << 32;
    }

    /// <summary>Moves past the intervals of a chunk of <paramref name="count"/> arcs, and sums their lengths.</summary>
    private static bool TrySkipIntervals(ref byte* input, byte* end, long count, out long intervalArcs)
    {
        intervalArcs = 0;
        if (!VarInt.TryRead(ref input, end, out uint intervals))
            return false;
        if (intervals > count && intervals <= count + PackedGaps.MostWidth)
        {
            intervalArcs = count;
            input += PackedGaps.Bytes((int)count, width: (int)(intervals - count));
            return input <= end;
        }
        if (intervals == 0 || intervals > Math.Min(count, ushort.MaxValue))
            return false;

        byte* list = input;
        int valueCount = 2 * (int)intervals;
        if (!GroupVarInt.TrySkip(ref input, end, valueCount))
            return false;
        uint* values = stackalloc uint[valueCount];
        PortableKernels.ReadValues(list, valueCount, values);
        for (int i = 0; i < intervals; i++)
            intervalArcs += values[2 * i + 1] + (long)ShortestInterval;
        return true;
    }
}

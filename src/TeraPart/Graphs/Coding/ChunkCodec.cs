using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Threading;

namespace TeraPart.Graphs.Coding;

/// <summary>
/// Codes one chunk: a vertex's arcs, or a stretch of them. docs/design.md has the layout. Runs of consecutive
/// neighbours become intervals and the rest become gaps, so a chunk decodes as its intervals and then the rest.
/// </summary>
internal static unsafe class ChunkCodec
{
    /// <summary>No chunk starts with this byte (intervals but no arcs), so it can mark other records.</summary>
    public const byte UnusedHeader = HasIntervals;

    private const int ShortestInterval = 3;
    private const byte HasIntervals = 1, HasWideWeights = 2;

    /// <summary>An upper bound on the bytes of <paramref name="chunks"/> chunks with so many arcs in all.</summary>
    public static long MostBytes(long chunks, long arcs, bool weighted) => 24 * chunks + (weighted ? 13 : 5) * arcs;

    /// <summary>The elements of scratch that coding <paramref name="count"/> arcs needs.</summary>
    public static int ScratchLength(int count) => 3 * (count + 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ArcCount(byte* chunk, bool weighted) => (int)(VarInt.Read(ref chunk) >> FlagBits(weighted));

    private static int FlagBits(bool weighted) => weighted ? 2 : 1;

    /// <summary>Takes strictly ascending targets, with eight readable elements after them, and null weights in an unweighted graph. Returns the end.</summary>
    public static byte* Encode(byte* output, uint vertex, uint* targets, long* weights, int count, uint* scratch)
    {
        if (count == 0)
            return VarInt.Write(output, 0);
        uint* runStarts = scratch, intervals = runStarts + count + 8, gaps = intervals + count + 8;
        int runs = 0, intervalCount = 0, gapCount = count;
        if (FindGapsAndAnyInterval(targets, count, gaps))
        {
            runs = FindRuns(gaps, count, runStarts);
            (intervalCount, gapCount) = SeparateIntervals(targets, runStarts, runs, intervals, gaps);
            intervals[0] = VarInt.ZigZag(intervals[0] - vertex);
        }
        gaps[0] = VarInt.ZigZag(gaps[0] - vertex);

        bool wide = weights != null && AnyWide(weights, count);
        output = VarInt.Write(output, (uint)(count << FlagBits(weights != null) | (wide ? HasWideWeights : 0) | (intervalCount > 0 ? HasIntervals : 0)));
        if (intervalCount > 0)
            output = GroupVarInt.Write(VarInt.Write(output, (uint)intervalCount), intervals, 2 * intervalCount);
        output = GroupVarInt.Write(output, gaps, gapCount);
        for (int shift = 0; weights != null && shift <= (wide ? 32 : 0); shift += 32)
        {
            OrderWeights(weights, shift, runStarts, runs, count, count - gapCount, gaps);
            output = GroupVarInt.Write(output, gaps, count);
        }
        return output;
    }

    /// <summary>Returns the number of arcs. Leaves <paramref name="weights"/> alone in an unweighted graph.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Decode<TKernels>(byte* input, uint vertex, bool weighted, uint* targets, long* weights, uint* scratch)
        where TKernels : struct, IKernels
    {
        uint header = VarInt.Read(ref input);
        int count = (int)(header >> FlagBits(weighted)), done = 0;
        if ((header & HasIntervals) != 0)
        {
            int values = 2 * (int)VarInt.Read(ref input);
            input = TKernels.ReadValues(input, values, scratch);
            uint next = vertex + VarInt.UnZigZag(scratch[0]) - scratch[0];
            for (nint i = 0; i < values; i += 2)
            {
                int length = (int)scratch[i + 1] + ShortestInterval;
                TKernels.WriteRun(next += scratch[i], length, targets + done);
                next += (uint)length;
                done += length;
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

    /// <summary>Whether decoding stays before <paramref name="end"/> and yields as many arcs as the header says, and <paramref name="arcs"/> if given.</summary>
    public static bool IsSound(byte* input, byte* end, bool weighted, long? arcs)
    {
        if (!VarInt.TryRead(ref input, end, out uint header))
            return false;
        long count = header >> FlagBits(weighted), loose = count;
        if ((header & HasIntervals) != 0)
        {
            if (!VarInt.TryRead(ref input, end, out uint intervals) || intervals == 0 || intervals > Math.Min(count, ushort.MaxValue))
                return false;
            byte* list = input;
            if (!GroupVarInt.TrySkip(ref input, end, 2 * (int)intervals))
                return false;
            uint* values = stackalloc uint[2 * (int)intervals];
            PortableKernels.ReadValues(list, 2 * (int)intervals, values);
            for (int i = 0; i < intervals; i++)
                loose -= values[2 * i + 1] + (long)ShortestInterval;
        }
        bool isSound = count == (arcs ?? count) && count <= 1 << 16 && loose >= 0 && GroupVarInt.TrySkip(ref input, end, (int)loose);
        for (int half = 0; weighted && half <= (header & HasWideWeights) / HasWideWeights; half++)
            isSound = isSound && GroupVarInt.TrySkip(ref input, end, (int)count);
        return isSound;
    }

    private static void AddHighHalves(byte* input, int count, long* weights, uint* scratch)
    {
        PortableKernels.ReadValues(input, count, scratch);
        for (int i = 0; i < count; i++)
            weights[i] |= (long)scratch[i] << 32;
    }

    /// <summary>Writes the first target and then the gaps. Returns whether two gaps of 1 follow each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FindGapsAndAnyInterval(uint* targets, int count, uint* gaps)
    {
        gaps[0] = targets[0];
        uint ones = 0, pairs = 0;
        for (nint i = 1; i < count; i += 8)
        {
            var eight = Vector256.Load(targets + i) - Vector256.Load(targets + i - 1);
            eight.Store(gaps + i);
            ones = ones >> 8 | (Vector256.Equals(eight, Vector256<uint>.One) & Lanes.Below(count - i)).ExtractMostSignificantBits() << 1;
            pairs |= ones & ones >> 1;
        }
        return pairs != 0;
    }

    private static int FindRuns(uint* gaps, int count, uint* runStarts)
    {
        nint runs = 1;
        runStarts[0] = 0;
        for (nint first = 1; first < count; first += 64)
        {
            ulong breaks = 0;
            for (nint i = first; i < Math.Min(count, first + 64); i += 8)
                breaks |= (ulong)(~Vector256.Equals(Vector256.Load(gaps + i), Vector256<uint>.One) & Lanes.Below(count - i)).ExtractMostSignificantBits() << (int)(i - first);
            for (; breaks != 0; breaks &= breaks - 1)
                runStarts[runs++] = (uint)(first + BitOperations.TrailingZeroCount(breaks));
        }
        runStarts[runs] = (uint)count;
        return (int)runs;
    }

    private static (int Intervals, int Gaps) SeparateIntervals(uint* targets, uint* runStarts, int runs, uint* intervals, uint* gaps)
    {
        nint intervalCount = 0, gapCount = 0;
        uint intervalEnd = 0, previous = 0;
        for (nint run = 0; run < runs; run++)
        {
            // Both forms are written and one is kept, since run lengths defeat branch prediction.
            uint first = targets[runStarts[run]], length = runStarts[run + 1] - runStarts[run];
            uint isInterval = length >= ShortestInterval ? 1u : 0, isLoose = isInterval - 1;
            intervals[2 * intervalCount] = first - intervalEnd;
            intervals[2 * intervalCount + 1] = length - ShortestInterval;
            intervalCount += (nint)isInterval;
            intervalEnd += (first + length - intervalEnd) & ~isLoose;
            gaps[gapCount] = first - previous;
            gaps[gapCount + 1] = 1;
            gapCount += (nint)(length & isLoose);
            previous += (first + length - 1 - previous) & isLoose;
        }
        return ((int)intervalCount, (int)gapCount);
    }

    private static bool AnyWide(long* weights, int count)
    {
        long bits = 0;
        for (int i = 0; i < count; i++)
            bits |= weights[i];
        return bits > uint.MaxValue;
    }

    /// <summary>Puts one half of each weight where its target will be decoded.</summary>
    private static void OrderWeights(long* weights, int shift, uint* runStarts, int runs, int count, int intervalArcs, uint* output)
    {
        if (intervalArcs == 0)
        {
            for (nint i = 0; i < count; i++)
                output[i] = (uint)(weights[i] >> shift);
            return;
        }
        uint* inIntervals = output, inGaps = output + intervalArcs;
        for (int run = 0; run < runs; run++)
        {
            uint begin = runStarts[run], end = runStarts[run + 1];
            ref uint* cursor = ref end - begin >= ShortestInterval ? ref inIntervals : ref inGaps;
            for (uint i = begin; i < end; i++)
                *cursor++ = (uint)(weights[i] >> shift);
        }
    }
}

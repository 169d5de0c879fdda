using System.Runtime.CompilerServices;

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
    public static long MostBytes(long chunks, long arcs, bool weighted) => 16 * chunks + (weighted ? 13 : 5) * arcs;

    /// <summary>The elements of scratch that coding <paramref name="count"/> arcs needs.</summary>
    public static int ScratchLength(int count) => 3 * (count + 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ArcCount(byte* chunk, bool weighted) => (int)(VarInt.Read(ref chunk) >> FlagBits(weighted));

    private static int FlagBits(bool weighted) => weighted ? 2 : 1;

    /// <summary>Takes strictly ascending targets, and null weights in an unweighted graph. Returns the end.</summary>
    public static byte* Encode(byte* output, uint vertex, uint* targets, long* weights, int count, uint* scratch)
    {
        if (count == 0)
            return VarInt.Write(output, 0);
        uint* runStarts = scratch, intervals = runStarts + count + 8, gaps = intervals + count + 8;
        int runs = FindRuns(targets, count, runStarts), intervalCount = 0, gapCount = 0;
        uint intervalEnd = 0;
        for (int run = 0; run < runs; run++)
        {
            // Both forms are written and one is kept, since run lengths defeat branch prediction.
            uint first = targets[runStarts[run]], length = runStarts[run + 1] - runStarts[run];
            int isInterval = length >= ShortestInterval ? 1 : 0;
            intervals[2 * intervalCount] = first - intervalEnd;
            intervals[2 * intervalCount + 1] = length - ShortestInterval;
            intervalCount += isInterval;
            intervalEnd += (first + length - intervalEnd) & (uint)-isInterval;
            gaps[gapCount] = first;
            gaps[gapCount + 1] = first + 1;
            gapCount += (int)length & (isInterval - 1);
        }
        for (int i = gapCount - 1; i > 0; i--)
            gaps[i] -= gaps[i - 1];
        gaps[0] = VarInt.ZigZag(gaps[0] - vertex);
        intervals[0] = VarInt.ZigZag(intervals[0] - vertex);

        bool wide = weights != null && AnyWide(weights, count);
        output = VarInt.Write(output, (uint)(count << FlagBits(weights != null) | (wide ? HasWideWeights : 0) | (intervalCount > 0 ? HasIntervals : 0)));
        if (intervalCount > 0)
            output = GroupVarInt.Write(VarInt.Write(output, (uint)intervalCount), intervals, 2 * intervalCount);
        output = GroupVarInt.Write(output, gaps, gapCount);
        for (int shift = 0; weights != null && shift <= (wide ? 32 : 0); shift += 32)
        {
            OrderWeights(weights, shift, runStarts, runs, count - gapCount, gaps);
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

    private static void AddHighHalves(byte* input, int count, long* weights, uint* scratch)
    {
        PortableKernels.ReadValues(input, count, scratch);
        for (int i = 0; i < count; i++)
            weights[i] |= (long)scratch[i] << 32;
    }

    private static int FindRuns(uint* targets, int count, uint* runStarts)
    {
        nint runs = 1;
        runStarts[0] = 0;
        for (nint i = 1; i < count; i++)
        {
            runStarts[runs] = (uint)i;
            runs += targets[i] != targets[i - 1] + 1 ? 1 : 0;
        }
        runStarts[runs] = (uint)count;
        return (int)runs;
    }

    private static bool AnyWide(long* weights, int count)
    {
        long bits = 0;
        for (int i = 0; i < count; i++)
            bits |= weights[i];
        return bits > uint.MaxValue;
    }

    /// <summary>Puts one half of each weight where its target will be decoded.</summary>
    private static void OrderWeights(long* weights, int shift, uint* runStarts, int runs, int intervalArcs, uint* output)
    {
        if (intervalArcs == 0)
        {
            for (uint i = 0, count = runStarts[runs]; i < count; i++)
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
